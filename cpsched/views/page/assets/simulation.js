// A strip plot for each figure of a simulation: a row for each policy, and a dot for each run.

const HUES = ["driving", "making", "unloading"];
const { policies } = embedded;

function strip(policy, row, field) {
  const x = policy.days.map((day) => day[field]);
  const mean = x.reduce((sum, each) => sum + each, 0) / x.length;
  // Runs are spread across their row, so that equal figures do not hide one another.
  const y = x.map((_, index) => row + 0.5 * ((index + 0.5) / x.length - 0.5));
  const text = policy.days.map((day) => `run ${day.run}`);
  const marker = { size: 8, opacity: 0.75, color: colour(HUES[row % HUES.length]) };
  return [
    { mode: "markers", x, y, text, marker, hovertemplate: "%{text}: %{x:,}<extra></extra>" },
    {
      mode: "lines", x: [mean, mean], y: [row - 0.36, row + 0.36], line: { color: colour("ink"), width: 2 },
      hovertemplate: "mean: %{x:,.1f}<extra></extra>",
    },
  ];
}

function figure(field) {
  const most = Math.max(...policies.flatMap((policy) => policy.days.map((day) => day[field])));
  const isSmallCount = field !== "value" && most < 6;
  const xaxis = axis({ tickformat: ",", ...(isSmallCount ? { dtick: 1, range: [-0.3, Math.max(1, most) + 0.3] } : {}) });
  const yaxis = axis({
    tickvals: policies.map((_, row) => row), ticktext: policies.map((policy) => `${policy.title} `),
    range: [policies.length - 0.5, -0.5], showgrid: false, automargin: true,
  });
  const layout = { xaxis, yaxis, hovermode: "closest", dragmode: false, margin: { l: 10, r: 16, t: 6, b: 28 } };
  return { traces: policies.flatMap((policy, row) => strip(policy, row, field)), layout };
}

for (const box of $$("[data-figure]")) addChart(box, 40 + 46 * policies.length, () => figure(box.dataset.figure));
