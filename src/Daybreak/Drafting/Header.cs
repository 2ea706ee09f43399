using System.Text.RegularExpressions;

namespace Daybreak.Drafting;

/// <summary>What a header may say of its column.</summary>
internal enum Meaning
{
    Id,
    X,
    Y,
    Longitude,
    Latitude,
    Notified,
    Removed,
    Infected,
    Household,
    Group,
    Size,
    From,
    To,
    Result,
    Day,
    Week,
    Year,
    Start,
    End,
    Version,
    Mmwr,
    Count,
    Cumulative,
    New,
    Rate,
    Tested,
    Positive,
    Monitored,
    Consultations,
    Serology,
    Concentration,
    Age,
    Population,
    Place,
    Sex,
    ContactAge,
    Contacts,
}

/// <summary>
/// A header cut into words, to be matched with the usual ones of English, German, French, Spanish, Portuguese, Italian
/// and Dutch.
/// </summary>
internal sealed partial class Header
{
    private const string Accented = "àáâãäåçèéêëìíîïñòóôõöøùúûüß";
    private const string Plain = "aaaaaaceeeeiiiinoooooouuuus";

    /// <summary>
    /// The likeliest first. <c>word</c> is any word of the header, <c>stem*</c> any part of it, and <c>=word</c> all of
    /// it.
    /// </summary>
    private static readonly Dictionary<Meaning, string[]> Vocabulary = new Dictionary<Meaning, string>
    {
        [Meaning.Id] =
            "=id id ident* kennung* cph pid uid =farm =holding =premises =herd =unit =person =patient =case =subject "
            + "=individual =plant =tree =animal =betrieb =exploitation =elevage =granja =explotacion =azienda "
            + "=bedrijf farmno* caseno* casenum* betriebsn* =nr =no =code =codigo =codice =numero =name",
        [Meaning.X] = "x easting* east eastings rechtswert* ostwert* xcoord* coordx* xkoord* utmx xpos posx xloc =este",
        [Meaning.Y] = "y northing* north hochwert* nordwert* ycoord* coordy* ykoord* utmy ypos posy yloc =norte",
        [Meaning.Longitude] = "longitud* lon lng long langengrad* laengengrad* lange laenge lengtegraad*",
        [Meaning.Latitude] = "latitud* lat breitengrad* breite breedtegraad*",
        [Meaning.Notified] =
            "notif* confirm* conferm* bestatig* bestaetig* bevestig* meld* report* declar* signalement* diagnos* diag "
            + "detect* onset* symptom* sintom* erkrank* suspic* verdacht* sospech*",
        [Meaning.Removed] =
            "remov* cull* slaughter* depop* keul* getotet* totung* toetung* raumung* abatt* sacrific* abate abbatt* "
            + "ruim* retir* isol* aisla* recover* genes* gueri* =remtime",
        [Meaning.Infected] = "=infected infection* infected* infekt* infiziert* infecc* infez* besmet* =inftime",
        [Meaning.Household] =
            "household* hh hhid house haushalt* haus menage* foyer* hogar* vivienda* domicil* huishoud* famil* famigl*",
        [Meaning.Group] =
            "classroom* class schoolclass* klasse* classe clase aula turma klas school* schule* ecole* "
            + "escuela* escola* scuola* ward dorm* room cabin pen barn workplace* company* owner* =group",
        [Meaning.Size] =
            "cattle cows sheep pigs swine goats poultry birds animals herdsize* flocksize* =size capacity rinder "
            + "schafe schweine tiere tierzahl* bestand* bovin* ovins ovinos ovini porcin* caprin* effectif* animaux "
            + "animales animais capi runderen schapen varkens dieren",
        [Meaning.From] =
            "from source* src origin* sender* infector* von quell* herkunft* desde origen origem van ego =de =da",
        [Meaning.To] = "to target* dest* dst receiv* recipient* infectee* nach ziel* vers hacia naar alter =a =para",
        [Meaning.Result] = "result* ergebnis* befund* risultat* esito uitslag* positi* outcome pcr status",
        [Meaning.Day] = "=day =date date datum* fecha* data day tag jour dia giorno dag =time =t",
        [Meaning.Week] = "=week week* woche* kw semaine* semana* settiman* wk",
        [Meaning.Year] = "year* jahr* annee* ano anio anno jaar* yr",
        [Meaning.Start] = "start* first begin* commenc* debut* inicio* inizio* anfang* from von",
        [Meaning.End] = "end ending ended last until ende fin fim fine eind* to bis",
        [Meaning.Version] = "asof* vintage* issue version* datenstand* publish* release*",
        [Meaning.Mmwr] = "mmwr* epiweek* cdc",
        [Meaning.Count] =
            "=count =cases cases count counts fallzahl* falle* faelle* cas casos casi gevallen* confirm* consult* ili "
            + "admission* hospitali* infections notifications reports anzahl* aantal* nombre =n number value valor "
            + "valeur wert =incidence =i deaths",
        [Meaning.Cumulative] = "cum cumul* kumul* acumul* total* gesamt*",
        [Meaning.New] = "new daily weekly neu neue nouveaux nuevos novos nuovi nieuwe",
        [Meaning.Rate] =
            "rate rates per percent* pct prop* share mean avg average smooth* inziden* incidence* taux tasa taxa "
            + "anteil* positivity",
        [Meaning.Tested] =
            "tested tests specimens samples sampled getest* testes testados analizad* muestras amostras tamponi "
            + "proben testungen",
        [Meaning.Positive] = "positi* pos seropos*",
        [Meaning.Monitored] = "monitored* catchment* listsize* registered*",
        [Meaning.Consultations] = "consult* ili ari gp konsult* arztbesuch*",
        [Meaning.Serology] = "sero* antibod* antikorper* anticorp* anticuerp* igg",
        [Meaning.Concentration] = "viralload* viruslast* concentra* konzentra* copies wastewater* abwasser*",
        [Meaning.Age] =
            "agegroup* ageband* ageclass* agecat* agegrp* altersgr* altersk* age ages alter edad* idade* etari* eta "
            + "leeftijd* =group",
        [Meaning.Population] =
            "population* pop bevolk* bevoelk* einwohner* poblacion* populacao* popolazione* inwoner* habitant* "
            + "residents people persons =size",
        [Meaning.Place] =
            "location* region* state country* county district* province* area* place geo* fips nuts* land bundesland* "
            + "kreis* departement* dep pays pais provincia* municip* comun* gemeente*",
        [Meaning.Sex] = "sex gender geschlecht* sexe sexo sesso geslacht*",
        [Meaning.ContactAge] = "contactage* agecontact* agegroupcontact* contactee* cnt contact kontakt* =to",
        [Meaning.Contacts] = "reciprocal* meancontacts* mean =contacts rate value contacts kontakte* contactos",
    }.ToDictionary(entry => entry.Key, entry => entry.Value.Split(' '));

    private readonly string[] words;
    private readonly string joined;

    public Header(string text)
    {
        static char Bare(char letter) => Accented.IndexOf(letter) is >= 0 and var index ? Plain[index] : letter;

        words = [.. Word().Matches(text).Select(word => string.Concat(word.Value.ToLowerInvariant().Select(Bare)))];
        joined = string.Concat(words);
    }

    public bool Says(Meaning meaning) => Rank(meaning) is not null;

    /// <summary>Lower for a likelier name, and null if the header does not have the meaning.</summary>
    public int? Rank(Meaning meaning)
    {
        int index = Array.FindIndex(Vocabulary[meaning], Matches);
        if (index < 0)
        {
            return null;
        }

        // Of two headers with the same word, the one that says nothing else comes first.
        return (2 * index) + (words.Length == 1 ? 0 : 1);
    }

    private bool Matches(string entry) =>
        entry switch
        {
            ['=', .. var whole] => joined == whole,
            [.. var stem, '*'] => joined.Contains(stem, StringComparison.Ordinal),
            _ => joined == entry || words.Contains(entry),
        };

    /// <summary>A run of letters, which a capital after a small letter also ends, as in farmID.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{L}+")]
    private static partial Regex Word();
}
