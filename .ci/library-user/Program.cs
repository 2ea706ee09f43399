using Daybreak;

using var analysis = Analysis.Open(args[1]);
var results = analysis.Update(Outbreak.Load(args[0]), new UpdateOptions { Particles = 200 });
System.Console.WriteLine(results.Estimate("undetected"));
