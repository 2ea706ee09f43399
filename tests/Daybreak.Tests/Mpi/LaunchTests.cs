using Daybreak.Mpi;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Mpi;

public class LaunchTests
{
    [Theory]
    [InlineData("OMPI_COMM_WORLD_SIZE=3 PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1", "40", 3)]
    [InlineData("PMI_SIZE=4 SLURM_STEP_NUM_TASKS=1", "12", 4)]
    [InlineData("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=8", "40", 8)]
    [InlineData("", "12", null)]
    public void The_library_and_size_are_the_launchers(string environment, string version, int? size)
    {
        var launch = From(environment);
        Assert.Contains(version, launch.Libraries[0].Split('.'));
        Assert.Equal(size, launch.Size);
    }

    [SkippableFact]
    public void Under_Slurms_pmi2_the_library_is_the_one_whose_module_is_loaded()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test names libraries as Linux does.");
        using var desk = new Desk().Write("openmpi/libmpi.so.40", "").Write("mpich/libmpi.so.12", "");
        string srun = "PMI_SIZE=4 SLURM_STEP_NUM_TASKS=4";
        string module = $"LD_LIBRARY_PATH={desk["openmpi"]}:{desk["mpich"]}";

        Assert.Contains("libmpi.so.40", From(srun).Libraries);
        Assert.Equal("libmpi.so.40", From($"{srun} {module}").Libraries[0]);
        Assert.DoesNotContain("libmpi.so.40", From($"{srun} {module} MPI_LOCALNRANKS=1").Libraries);
    }

    [Theory]
    [InlineData(0, 1, false)]
    [InlineData(ThreadSupport.Funneled, 8, false)]
    [InlineData(ThreadSupport.Serialized, 8, true)]
    public void Threads_are_used_only_as_the_library_allows(int granted, int threads, bool anyMayCall)
    {
        var support = new ThreadSupport(granted);
        Assert.Equal(threads, support.Allow(8));
        Assert.Equal(threads == 1, support.Warning("libmpi") is not null);

        support.RequireAllowedCaller();
        Exception refusal = null;
        var other = new Thread(() => refusal = Record.Exception(support.RequireAllowedCaller));
        other.Start();
        other.Join();
        Assert.Equal(anyMayCall, refusal is null);
    }

    [Fact]
    public void A_missing_library_is_named_with_what_to_install()
    {
        var error = Assert.Throws<DaybreakException>(From("PMI_SIZE=2 DAYBREAK_MPI_LIBRARY=/nowhere/libmpi.so").Load);
        Assert.Equal(Fault.Usage, error.Fault);
        Assert.Contains("/nowhere/libmpi.so", error.Message);
        Assert.Contains("apt install mpich", error.Message);
    }

    [Fact]
    public void Ranks_share_only_the_cores_that_they_have_in_common()
    {
        Node[] nodes = [new("a", "0-7", ""), new("a", "0-7", ""), new("a", "8-15", ""), new("b", "0-7", "")];
        Assert.Equal([4, 4, 8, 8], nodes.Select(node => node.Threads(8, nodes)));
        Assert.Equal(1, nodes[0].Threads(1, nodes));
    }

    [Fact]
    public void Nodes_that_compute_differently_are_refused()
    {
        var error = Assert.Throws<DaybreakException>(() =>
            Node.RequireAlike([new("new", "", "512-bit vectors"), new("old", "", "256-bit vectors")])
        );
        Assert.Contains("old runs 256-bit vectors", error.Message);
    }

    [Fact]
    public void Another_ranks_failure_keeps_its_exit_code_and_message()
    {
        static Exception Sent(Exception error) => RankFailure.Unpack(2, RankFailure.Pack(error));
        var known = Assert.IsType<DaybreakException>(Sent(new DaybreakException(Fault.Input, "fermé.csv is missing.")));
        Assert.Equal((Fault.Input, "Rank 2: fermé.csv is missing."), (known.Fault, known.Message));
        Assert.Equal(Fault.Inference, Assert.IsType<DaybreakException>(Sent(new InvalidOperationException())).Fault);
        Assert.IsType<OperationCanceledException>(Sent(new OperationCanceledException()));
    }

    [Fact]
    public void Messages_too_large_for_MPI_are_refused() =>
        Assert.Contains(
            "fewer particles",
            Assert.Throws<DaybreakException>(() => new Parcels([int.MaxValue / 2, int.MaxValue / 2, 9])).Message
        );

    private static Launch From(string environment) =>
        Launch.From(
            environment
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split('='))
                .ToDictionary(pair => pair[0], pair => pair[1])
                .GetValueOrDefault
        );
}
