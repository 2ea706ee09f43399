using System.Collections.Concurrent;
using Daybreak.Reporting.Page;
using Daybreak.Results;
using Daybreak.Updating;
using PuppeteerSharp;

namespace Daybreak.Tests.Reporting.Page;

/// <summary>A headless Chromium with no network, started when the first test of a class needs it.</summary>
public sealed class Browser : IAsyncLifetime
{
    private static readonly string[] Flags =
    [
        "--no-sandbox",
        "--disable-gpu",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=\"MAP * ~NOTFOUND\"",
    ];
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("daybreak-page");
    private IBrowser? chromium;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (chromium?.DisposeAsync() ?? default);
        folder.Delete(recursive: true);
    }

    /// <summary>Opens the report of some results.</summary>
    internal Task<Tab> Open(ResultSet results, int width = 1280)
    {
        string path = Path.Combine(folder.FullName, Path.GetRandomFileName() + ".html");
        using (var file = File.Create(path))
        {
            ReportPage.Write(file, results, ModelKinds.ReportOf(results));
        }

        return Open(path, width);
    }

    /// <summary>Opens a page, and waits until every figure is drawn.</summary>
    internal async Task<Tab> Open(string path, int width = 1280)
    {
        string? program = Programs.Find("chromium", "chromium-browser", "google-chrome");
        Skip.If(program is null, "This test needs Chromium: apt install chromium.");
        chromium ??= await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = program,
                Args = Flags,
                Timeout = 120_000,
            }
        );
        var tab = new Tab(await chromium.NewPageAsync(), new Uri(path).AbsoluteUri);
        await tab.Load(width);
        return tab;
    }
}

/// <summary>An open report, and all that it has done wrong.</summary>
internal sealed class Tab(IPage page, string address) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> faults = new();

    public IPage Page => page;

    /// <summary>Errors, anything said to the console, dialogs, and requests for anything but the page itself.</summary>
    public IEnumerable<string> Faults => faults;

    public async Task Load(int width)
    {
        page.DefaultTimeout = 120_000;
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, said) => faults.Enqueue(said.Message.Text);
        page.Dialog += (_, opened) =>
        {
            faults.Enqueue($"A dialog: {opened.Dialog.Message}");
            opened.Dialog.Dismiss();
        };
        page.Request += (_, sent) =>
        {
            if (sent.Request.Url != address && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                faults.Enqueue($"A request for {sent.Request.Url}");
            }
        };
        await page.SetOfflineModeAsync(true);
        await page.SetViewportAsync(
            new()
            {
                Width = width,
                Height = 900,
                IsMobile = width < 500,
                HasTouch = width < 500,
            }
        );
        await page.GoToAsync(address);
        await page.WaitForSelectorAsync("html[data-drawn]");
    }

    public Task<T> Get<T>(string expression) => page.EvaluateExpressionAsync<T>(expression);

    public Task<string[]> Texts(string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(each => each.textContent)",
            selector
        );

    public async Task Click(string selector) =>
        await page.EvaluateFunctionAsync("selector => document.querySelector(selector).click()", selector);

    /// <summary>There are no faults, every chart shows something, and nothing needs scrolling sideways.</summary>
    public async Task AssertSound()
    {
        Assert.Empty(Faults);
        Assert.Equal(
            0,
            await Get<int>(
                "[...document.querySelectorAll('.plot')].filter(plot => !plot.querySelector('.trace path')).length"
            )
        );
        Assert.True(
            await Get<bool>($"document.documentElement.scrollWidth <= {page.Viewport.Width}"),
            "The page is wider than the screen."
        );
        Assert.DoesNotMatch(@"\b(NaN|undefined|null|Infinity)\b", await Get<string>("document.body.innerText"));
    }

    public ValueTask DisposeAsync() => page.DisposeAsync();
}
