return new System.CommandLine.RootCommand("Real-time Bayesian analysis of outbreaks.").Parse(args).Invoke();
