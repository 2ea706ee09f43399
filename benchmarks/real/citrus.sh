#!/bin/sh
# Reshapes the citrus surveys, with a row of x, y, t and i for each tree and year, into the tables of citrus.toml.
# Usage: citrus.sh citrus_tristeza_surveys.csv
set -eu
folder="$(dirname "$0")/citrus"
mkdir -p "$folder"
awk -F, 'NR == 1 { print "id,x,y" } NR > 1 && !seen[$1, $2]++ { print "x" $1 "y" $2 "," $1 "," $2 }' "$1" >"$folder/trees.csv"
awk -F, 'NR == 1 { print "id,day,result" } NR > 1 && $4 != "NA" { print "x" $1 "y" $2 "," $3 "," $4 }' "$1" >"$folder/surveys.csv"
