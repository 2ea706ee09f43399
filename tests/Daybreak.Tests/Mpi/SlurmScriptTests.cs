using System.Diagnostics;
using System.Text.RegularExpressions;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Mpi;

/// <summary>The script of the docs, with shell functions in place of Slurm's commands.</summary>
public sealed class SlurmScriptTests : IDisposable
{
    /// <summary>A step that gives the script the warning of the time limit, and runs until it is requeued.</summary>
    private const string LongStep = """
        srun() {
          sleep 0.2; kill -USR1 $$
          for _ in {1..20}; do [[ -e requeued ]] || sleep 0.1; done
          return 130
        }
        scontrol() { echo "scontrol $*"; touch requeued; }
        """;

    private const string InJob = "export SLURM_JOB_ID=77 SLURM_CPUS_PER_TASK=2";

    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    [SkippableFact]
    public void Jobs_share_a_name_only_if_they_share_a_results_folder()
    {
        // The script hands over to sbatch by exec, which needs a program.
        string Name(string words)
        {
            const string Sbatch = """
                mkdir -p bin; printf '#!/bin/sh\necho "$@"\n' > bin/sbatch; chmod +x bin/sbatch; PATH=$PWD/bin:$PATH
                """;
            string submitted = Run(Sbatch, words).Output;
            Assert.EndsWith($"daybreak.slurm {words}\n", submitted);
            return Assert.Single(Regex.Matches(submitted, @"--job-name=(\S+) --dependency=singleton")).Value;
        }

        Assert.Equal(Name("flu/model.toml"), Name("./flu/other.toml --particles 100"));
        Assert.Equal(Name("flu/model.toml"), Name("model.toml --out flu/results"));
        Assert.NotEqual(Name("flu/model.toml"), Name("north/flu/model.toml"));
        Assert.NotEqual(Name("flu/model.toml"), Name("flu/model.toml --out=flu/second"));
    }

    [SkippableTheory]
    [InlineData(0, "scontrol requeue 77\n")]
    [InlineData(10, "")]
    public void Near_the_time_limit_the_job_is_requeued_but_not_for_ever(int restarts, string asked)
    {
        var outcome = Run($"{InJob} SLURM_RESTART_COUNT={restarts}\n{LongStep}\nexport -f srun scontrol", "model.toml");
        Assert.Equal((130, asked), (outcome.ExitCode, outcome.Output));
    }

    [SkippableTheory]
    [InlineData(0)]
    [InlineData(3)]
    public void A_job_that_ends_in_time_keeps_its_exit_code(int code)
    {
        var outcome = Run($"{InJob}\nsrun() {{ echo \"$*\"; return {code}; }}\nexport -f srun", "model.toml --seed 2");
        Assert.Equal(code, outcome.ExitCode);
        Assert.EndsWith("daybreak update model.toml --seed 2 --mpi --threads 2\n", outcome.Output);
    }

    private Outcome Run(string setUp, string words)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Slurm runs on Linux.");
        string commands = $"unset SLURM_JOB_ID\n{setUp}\nexec bash \"$0\" {words}";
        using var bash = Process.Start(
            new ProcessStartInfo("bash", ["-c", commands, Checkout.Path("docs/daybreak.slurm")])
            {
                WorkingDirectory = desk[""],
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        string output = bash.StandardOutput.ReadToEnd();
        string errors = bash.StandardError.ReadToEnd();
        bash.WaitForExit();
        return new(bash.ExitCode, output, errors);
    }
}
