"""Reading a page in the browser as a person would."""

from cpsched import report

# What a reader sees: each drawn bar of a trace, read off the drawn axis labels, pixel by pixel.
BARS = """([plant, name]) => {
    const box = document.querySelector(`#gantt [data-of="${plant}"]`);
    const middle = (node) => {
        const {x, y, width, height} = node.getBoundingClientRect();
        return [x + width / 2, y + height / 2];
    };
    const labels = [...box.querySelectorAll('.xtick text')];
    const ticks = labels.filter((tick) => tick.textContent).map((tick) => {
        const [hours, minutes] = tick.textContent.split(':').map(Number);
        return [middle(tick)[0], hours * 60 + minutes];
    });
    const [[x0, t0], [x1, t1]] = [ticks[0], ticks.at(-1)];
    const minute = (x) => Math.round(t0 + (x - x0) * (t1 - t0) / (x1 - x0));
    const trace = [...box.querySelectorAll('.trace.bars')]
        .find((node) => node.__data__[0].trace.name === name);
    return [...trace?.querySelectorAll('.point path') ?? []].map((bar) => {
        const [x, y] = middle(bar), {left, right} = bar.getBoundingClientRect();
        const [row] = [...box.querySelectorAll('.ytick text')]
            .sort((a, b) => Math.abs(middle(a)[1] - y) - Math.abs(middle(b)[1] - y));
        return {row: row.textContent, since: minute(left), until: minute(right), x, y,
                lit: bar.style.opacity === '1'};
    });
}"""


def bars(seen, plant, name):
    return seen.settle().evaluate(BARS, [plant, name])


def spans(seen, plant, name):
    return sorted((bar["row"], bar["since"], bar["until"]) for bar in bars(seen, plant, name))


def rows(page, selector):
    return [
        row.split("\t") for row in page.locator(f"{selector} tbody tr:visible").all_inner_texts()
    ]


def times_shown(seen, chart):
    return seen.settle().locator(f"{chart} .xtick text").all_text_contents()


def written(folder, scenario, plan):
    report(scenario, plan, folder / "day.html")
    return folder / "day.html"
