namespace ChoiceAD.Tests;

/// <summary>The logic for machines, launchers and devices that the tests cannot run on.</summary>
public class PlatformTests
{
    [Theory]
    [InlineData("win-x64", 10, true, false, "Visual C++ redistributable is missing")]
    [InlineData("win-x64", 10, false, true, "libtorch-cpu-win-x64")]
    [InlineData("win-x64", 10, true, true, "Update the Microsoft Visual C++")]
    [InlineData("osx-arm64", 14, true, false, "needs macOS 15")]
    [InlineData("osx-arm64", 15, false, false, "libtorch-cpu-osx-arm64")]
    [InlineData("osx-x64", 15, false, false, "Apple silicon")]
    [InlineData("linux-arm64", 6, false, false, "no build of it for linux-arm64")]
    public void A_failure_to_load_names_its_own_cause(
        string platform,
        int version,
        bool hasPackage,
        bool hasVisualCpp,
        string words
    ) => Says(new LoadFailure(platform, version, hasPackage, hasVisualCpp, null).Explain().Message, words);

    [Fact]
    public void A_file_that_another_program_writes_can_be_read_and_one_that_it_locks_is_explained()
    {
        using var workspace = new Workspace();
        using var excel = new FileStream(
            workspace.Write("open.csv", "a,b\n1,2\n"),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Read
        );
        Assert.Equal(1, Table.Read(excel.Name).RowCount);
        Fails<InputException>(
            () =>
                Files.Guard<object>("out.csv", "written", () =>
                    throw new IOException("in use", unchecked((int)0x80070020))
                ),
            "Excel",
            "Close it"
        );
    }

    [Theory]
    [InlineData("", 0, "")]
    [InlineData("OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=4", 0, "")]
    [InlineData("OMPI_COMM_WORLD_SIZE=3 SLURM_STEP_NUM_TASKS=2", 3, "libmpi.so.40")]
    [InlineData("PMI_SIZE=4", 4, "libmpich.so.12")]
    [InlineData("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2", 2, "libmpi.so.40")]
    [InlineData("PMI_SIZE=4 CHOICEAD_MPI=mine.so", 4, "mine.so")]
    [InlineData("SLURM_STEP_NUM_TASKS=2 CHOICEAD_MPI=none", 0, "")]
    public void The_launcher_is_told_from_its_variables(string variables, int count, string library)
    {
        var environment = variables
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(each => each.Split('='))
            .ToDictionary(each => each[0], each => each[1]);
        var launcher = Launcher.Find(environment.GetValueOrDefault);
        Assert.Equal((count, library), (launcher?.Count ?? 0, launcher?.Libraries[0] ?? ""));
    }

    [Fact]
    public void Ranks_that_cannot_join_refuse_to_run_the_whole_job_each()
    {
        using var workspace = new Workspace();
        var outcome = Workspace.Finish(
            workspace.Start(
                "dotnet",
                [Workspace.Tool, "fit", "model.toml"],
                "",
                ("PMI_SIZE", "2"),
                ("CHOICEAD_MPI", "absent.so")
            )
        );
        Assert.Equal(2, outcome.Code);
        Says(outcome.Errors, "each would run the whole job");
    }

    [Theory]
    [InlineData(Device.Cuda, 0L)]
    [InlineData(Device.Cuda, 80_000_000_000L)]
    [InlineData(Device.Cpu, 50_000_000L)]
    public void Blocks_and_workers_fit_the_budget_and_blocks_ignore_the_threads(Device device, long bytes)
    {
        var options = new RunOptions
        {
            Device = device,
            MemoryBytes = bytes,
            Threads = 64,
        };
        var plan = MemoryPlan.For(options);
        var used =
            (double)plan.Workers * plan.BlockElements * MemoryBudget.BytesForEachUtility + plan.Budget.ForKeeping;
        Assert.InRange(used / (bytes > 0 ? bytes : 3L << 30), 0.5, 1);
        Assert.Equal(plan.BlockElements, MemoryPlan.For(options with { Threads = 1 }).BlockElements);
    }

    [Fact]
    public void A_small_budget_gives_the_same_fit_or_a_refusal()
    {
        var problem = Problems.All["normal"];
        var data = problem.Data(100);
        var tight = new RunOptions { MemoryBytes = 17_000_000 };
        SameFit(problem.Model.Fit(data), problem.Model.Fit(data, tight));
        Fails<LimitException>(
            () => Problems.All["probit"].Model.Estimate(new() { Draws = 20_000 }).Fit(data, tight),
            "budget",
            "--memory"
        );
    }

    [Theory]
    [InlineData("2.17", true, true, "needs glibc 2.28 or later, and this system has 2.17")]
    [InlineData(null, true, true, "another C library")]
    [InlineData("2.28", false, true, "module load gcc")]
    [InlineData("2.28", true, false, "Linux archive")]
    [InlineData("2.28", true, true, "none")]
    [InlineData("2.34", true, false, "none")]
    public void A_Linux_below_the_floor_gets_its_own_remedy(string glibc, bool hasCpp, bool loadsCore, string words) =>
        Says(
            LoadFailure.BelowFloor(glibc is null ? null : new(glibc), hasCpp, () => loadsCore)?.Message ?? "none",
            words
        );

    [SkippableFact]
    public void Every_native_library_of_the_tool_can_be_lowered_to_the_floor()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "the floor is Linux's");
        var tooNew = new List<string>();
        foreach (var path in Directory.GetFiles(Path.GetDirectoryName(Workspace.Tool), "*.so*"))
        {
            var library = new ElfLibrary(File.ReadAllBytes(path));
            tooNew.AddRange(library.Required.Where(LinuxFloor.IsTooNew));
            library.Backport(LinuxFloor.IsTooNew);
            Assert.DoesNotContain(library.Required, LinuxFloor.IsTooNew);
        }

        Assert.Contains("GLIBC_2.34", tooNew);
    }

    [Fact]
    public void Without_ICU_accents_are_composed_all_the_same()
    {
        var letters = Enumerable
            .Range(0xC0, 0xD7A4 - 0xC0)
            .Select(code => ((char)code).ToString())
            .Where(letter => letter.IsNormalized());
        Assert.All(letters, letter =>
            Assert.Equal(letter, Data.Composition.FromTable(letter.Normalize(System.Text.NormalizationForm.FormD)))
        );
        Assert.Equal("5 \u03A9", Data.Composition.FromTable("5 \u2126"));
    }

    [Fact]
    public void Ranks_on_one_machine_have_their_own_numbers_for_its_GPUs()
    {
        Assert.Equal(0, Launcher.RankOnMachine(_ => null));
        Assert.Equal(3, Launcher.RankOnMachine(name => name == "SLURM_LOCALID" ? "3" : null));
        Assert.Equal(1, Launcher.RankOnMachine(name => name == "OMPI_COMM_WORLD_LOCAL_RANK" ? "1" : "0"));
    }

    [Fact]
    public void Ranks_with_other_data_or_settings_are_refused_and_other_paths_are_not()
    {
        using var workspace = new Workspace();
        var data = Problems.All["logit"].Data(30);
        var stale = data.Change("x", (x, row) => row == 50 ? x + 1 : x);
        string[] paths =
        [
            .. new[] { data, data, stale }.Select((table, index) => workspace.Write($"{index}.csv", table.ToCsv())),
        ];
        FitResult[] Divided(params int[] files) =>
            ThreadRanks.Run(2, options => Problems.Logit.FitDivided(paths[files[options.Ranks.Rank]], options));
        SameFit(Problems.Logit.Fit(data), Divided(0, 1)[1]);
        Fails<InputException>(() => Divided(0, 2), "differ in the data", "rank 1", "2.csv");
        Fails<InputException>(
            () => ThreadRanks.Run(2, options => Problems.Logit.Fit(options.Ranks.IsFirst ? data : stale, options)),
            "rank 1"
        );
        Fails<InputException>(
            () =>
                ThreadRanks.Run(2, options =>
                    Problems.Logit.Estimate(new() { Seed = 1 + options.Ranks.Rank }).Fit(data, options)
                ),
            "settings"
        );
    }

    [Fact]
    public void A_host_can_refuse_every_change_and_gets_the_same_fit()
    {
        using var workspace = new Workspace();
        workspace.Write("model", Problems.All["normal"].Model, Problems.All["normal"].Data(40));
        Outcome Allowing(string changes) =>
            Workspace.Finish(
                workspace.Start("dotnet", [Workspace.Tool, "fit", "model.toml"], "", ("CHOICEAD_HOST_CHANGES", changes))
            );
        Assert.Equal((0, Allowing("").Output), Allowing("none") is var alone ? (alone.Code, alone.Output) : default);
        Says(Allowing("some").Errors, "CHOICEAD_HOST_CHANGES", "finaliser");
        Assert.Throws<PlatformException>(() => TorchRuntime.Allow(HostChanges.None));
    }
}
