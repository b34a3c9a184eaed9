// Draws each core/_chart.html with Chart.js. Scales, steps and stacks come ready from core/drawing/plots.py.
// A point is [x, y, low, high], with null where a value is unknown.
(() => {
  "use strict";

  const INK = "#222b36";
  const GRID = "#e3e7ec";
  const PALE = "40"; // alpha of bands and dashed bars
  const BAR_ROW_PX = 14;
  const charts = new Map(); // figure -> its chart, or null while there is none

  // Three significant digits, spelt as core.formatting.significant does.
  function significant(value) {
    if (value === 0) return "0";
    const size = Math.abs(Number(value.toPrecision(3)));
    if (size < 0.1 || size >= 1e9) return value.toExponential(2).replace("e+", "e");
    return value.toLocaleString("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
  }

  const xValue = (plot, x) => (plot.x.scale === "category" ? plot.x.tick_labels[x] : x);
  const shorten = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

  function wrap(text, length) {
    return text.match(new RegExp(`\\S.{0,${length - 1}}(?=\\s|$)|\\S{${length}}`, "g")) ?? [];
  }

  function scale(axis, upright, plot) {
    const title = { display: Boolean(axis.label), text: wrap(axis.label, 44), color: INK };
    if (axis.scale === "category") {
      const callback = function (index) {
        const length = Math.max(12, Math.floor(this.chart.width / 15));
        if (!upright) return shorten(axis.tick_labels[index], Math.min(length, 24));
        const [first = "", ...rest] = wrap(axis.tick_labels[index], length);
        return rest.length ? [first, shorten(rest.join(" "), length)] : first;
      };
      // A skipped name would leave a bar unexplained, so bars on their side grow instead.
      const ticks = { color: INK, autoSkip: !plot.horizontal, callback };
      return { type: "category", labels: axis.tick_labels, offset: true, title, grid: { display: false }, ticks };
    }
    const callback = (value) => axis.tick_labels[axis.ticks.indexOf(value)];
    return {
      type: axis.scale === "log" ? "logarithmic" : "linear",
      min: axis.minimum,
      max: axis.maximum,
      title,
      grid: { color: GRID },
      afterBuildTicks: (built) => { built.ticks = axis.ticks.map((value) => ({ value })); },
      ticks: { color: INK, maxRotation: 0, autoSkip: !upright, autoSkipPadding: 6, callback },
    };
  }

  // The path of an exceedance curve, as `_steps` in core/drawing/plots.py gives it to reports.
  function steps(plot, points) {
    let left = plot.x.minimum;
    const path = points.flatMap(([mass, level, low, high]) => {
      const band = low !== null && high > 0 ? [Math.max(low, plot.y.minimum), high] : [null, null];
      const step = [[left, level, ...band], [mass, level, ...band]];
      left = mass;
      return step;
    });
    return path.length ? [...path, [left, plot.y.minimum, null, null]] : [];
  }

  function dataset(plot, trace) {
    // Only given values get a tooltip: the other corner of a step is no point of F(m).
    const key = ([x, y]) => (plot.stacked ? x : `${x} ${y}`);
    const given = new Map(trace.data.map((point) => [key(point), point]));
    const data = trace.path.filter((point) => !plot.bars || point[1] !== null).map((point) => {
      const position = xValue(plot, point[0]);
      const value = plot.bars && plot.stacked ? point.slice(2) : point[1];
      const datum = point[1] === null ? undefined : given.get(key(point));
      return plot.horizontal ? { x: value, y: position, datum } : { x: position, y: value, datum };
    });
    const common = { label: trace.label, data, borderColor: trace.colour };
    if (plot.bars) {
      const backgroundColor = trace.colour + (trace.dashed ? PALE : "");
      return { ...common, backgroundColor, borderWidth: Number(trace.dashed), grouped: !plot.stacked };
    }
    return {
      ...common,
      backgroundColor: trace.colour,
      borderWidth: plot.stacked ? 0 : 2,
      borderDash: trace.dashed ? [6, 3] : [],
      borderJoinStyle: "round",
      pointRadius: trace.markers ? 2.5 : 0,
      clip: false,
    };
  }

  // Bands, stacked areas, error bars and limit lines, which Chart.js lacks.
  function overlays(plot) {
    function pixel({ scales }, x, y) {
      const [across, up] = plot.horizontal ? [y, x] : [x, y];
      return [scales.x.getPixelForValue(across), scales.y.getPixelForValue(up)];
    }
    function outline(ctx, pixels, style, paint) {
      ctx.save();
      Object.assign(ctx, style).setLineDash(style.dash ?? []);
      ctx.beginPath();
      pixels.forEach((at) => ctx.lineTo(...at));
      ctx[paint]();
      ctx.restore();
    }
    function errorBar(chart, [x, , low, high], centre) {
      const ends = [pixel(chart, x, low), pixel(chart, x, high)];
      const along = plot.horizontal ? 1 : 0;
      const moved = (end, by) => Object.assign([...end], { [along]: (centre ?? end[along]) + by });
      const pixels = ends.flatMap((end) => [moved(end, 0), moved(end, -3), moved(end, 3), moved(end, 0)]);
      outline(chart.ctx, pixels, { strokeStyle: "#fff", lineWidth: 3 }, "stroke");
      outline(chart.ctx, pixels, { strokeStyle: INK, lineWidth: 1 }, "stroke");
    }
    function band(chart, trace, run) {
      if (run.length === 1 && !plot.stacked) return errorBar(chart, run[0]);
      const lower = run.map(([x, , low]) => pixel(chart, x, low));
      const upper = run.map(([x, , , high]) => pixel(chart, x, high)).reverse();
      const fillStyle = trace.colour + (plot.stacked && !trace.dashed ? "" : PALE);
      return outline(chart.ctx, [...lower, ...upper], { fillStyle }, "fill");
    }
    function eachShown(chart, draw) {
      plot.traces.forEach((trace, index) => chart.isDatasetVisible(index) && draw(trace, index));
    }
    return {
      id: "overlays",
      beforeDatasetsDraw(chart) {
        if (plot.bars) return;
        eachShown(chart, (trace) => {
          const runs = [[]];
          trace.path.forEach((point) => (point[2] === null ? runs.push([]) : runs.at(-1).push(point)));
          runs.forEach((run) => run.length && band(chart, trace, run));
        });
      },
      afterDatasetsDraw(chart) {
        if (plot.bars && !plot.stacked) {
          eachShown(chart, (trace, index) => {
            const bars = chart.getDatasetMeta(index).data;
            trace.path.filter((point) => point[1] !== null).forEach((point, at) => {
              if (point[2] !== null) errorBar(chart, point, plot.horizontal ? bars[at].y : bars[at].x);
            });
          });
        }
        for (const { path, colour } of plot.limits) {
          const style = { strokeStyle: colour, lineWidth: 1.5, dash: [8, 3, 2, 3] };
          outline(chart.ctx, path.map(([x, y]) => pixel(chart, x, y)), style, "stroke");
        }
      },
    };
  }

  function givenValues(chart) {
    return chart.getSortedVisibleDatasetMetas().flatMap((meta) => meta.data.flatMap((element, index) => {
      const { datum } = chart.data.datasets[meta.index].data[index];
      return datum ? [{ element, datasetIndex: meta.index, index, x: datum[0] }] : [];
    }));
  }

  // The arrow keys move the tooltip along x, and `reading` speaks it.
  function followKeys(chart, reading) {
    let at = -1;
    function show(items) {
      chart.tooltip.setActiveElements(items, items[0]?.element.getCenterPoint() ?? { x: 0, y: 0 });
      chart.update();
      const { title, beforeBody, body } = chart.tooltip;
      const lines = items.length ? [title.join(" "), beforeBody.join(" "), ...body.flatMap((each) => each.lines)] : [];
      reading.textContent = lines.join(". ");
    }
    chart.canvas.addEventListener("blur", () => chart.canvas && show([]));
    chart.canvas.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1, End: Infinity, Home: -Infinity }[event.key];
      if (!step || event.altKey || event.metaKey) return;
      event.preventDefault();
      const items = givenValues(chart);
      const xs = [...new Set(items.map((item) => item.x))].sort((a, b) => a - b);
      at = Math.max(Math.min(at + step, xs.length - 1), 0);
      show(items.filter((item) => item.x === xs[at]));
    });
  }

  // The given value nearest to the pointer, and those of other series at the same x.
  function nearestData(chart, event) {
    const pointer = Chart.helpers.getRelativePosition(event, chart);
    const items = givenValues(chart).map((item) => {
      const { x, y } = item.element.getCenterPoint();
      return { ...item, away: item.element.inRange(pointer.x, pointer.y) ? 0 : Math.hypot(x - pointer.x, y - pointer.y) };
    });
    const nearest = items.reduce((best, item) => (item.away < best.away ? item : best), items[0]);
    return items.filter((item) => item.x === nearest.x);
  }

  function tooltip(plot) {
    return {
      position: "nearest",
      callbacks: {
        title([item]) {
          const x = xValue(plot, item.raw.datum[0]);
          const text = typeof x === "string" || Number.isInteger(x) ? String(x) : significant(x);
          return wrap(plot.x.label ? `${plot.x.label}: ${text}` : text, 44);
        },
        beforeBody: () => wrap(plot.y.label, 44),
        label({ raw: { datum: [, y, low, high] }, dataset: { label } }) {
          const interval = low === null || high === null ? "" : ` (${significant(low)} to ${significant(high)})`;
          return `${shorten(label, 40)}: ${significant(y)}${interval}`;
        },
      },
    };
  }

  function draw(area, plot) {
    if (plot.horizontal) {
      const rowPx = BAR_ROW_PX * (plot.stacked ? 1 : plot.traces.length) + 20;
      area.style.height = `${70 + plot.x.ticks.length * rowPx}px`;
    }
    const [across, up] = plot.horizontal ? [plot.y, plot.x] : [plot.x, plot.y];
    Chart.Interaction.modes.nearestData = nearestData;
    return new Chart(area.querySelector("canvas"), {
      type: plot.bars ? "bar" : "line",
      data: { datasets: plot.traces.map((trace) => dataset(plot, trace)) },
      plugins: [overlays(plot)],
      options: {
        animation: false,
        maintainAspectRatio: false,
        indexAxis: plot.horizontal ? "y" : "x",
        interaction: { mode: "nearestData" },
        scales: { x: scale(across, false, plot), y: scale(up, true, plot) },
        plugins: { legend: { display: false }, tooltip: tooltip(plot) },
      },
    });
  }

  function csvCell(value) {
    if (typeof value !== "string") return value ?? "";
    // A spreadsheet would run text that starts like a formula.
    const text = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? `'${value}` : value;
    return `"${text.replaceAll('"', '""')}"`;
  }

  function download(plot) {
    const intervals = plot.traces.some((trace) => trace.data.some((point) => point[2] !== null));
    const rows = [
      ["Series", plot.x.label || "Category", plot.y.label, "Low", "High"],
      ...plot.traces.flatMap(({ label, data }) => data.map(([x, ...rest]) => [label, xValue(plot, x), ...rest])),
    ];
    const lines = rows.map((row) => `${row.slice(0, intervals ? 5 : 3).map(csvCell).join(",")}\r\n`);
    saveAs(plot.title, "csv", ["\ufeff", ...lines], "text/csv;charset=utf-8");
  }

  async function start(figure) {
    charts.set(figure, null);
    const area = figure.querySelector("[data-plot]");
    const plot = area && JSON.parse(area.dataset.plot);
    plot?.traces.forEach((trace) => { trace.path ??= steps(plot, trace.data); });
    figure.querySelector(".chart-download")?.addEventListener("click", () => download(plot));
    try {
      if (area) await loadLibrary(figure.dataset.library);
    } catch {
      area?.replaceChildren("The chart could not be loaded. Reload the page to try again.");
      return;
    }
    if (!area || !figure.isConnected) return;
    const chart = draw(area, plot);
    charts.set(figure, chart);
    followKeys(chart, figure.querySelector(".chart-reading"));
    for (const button of figure.querySelectorAll("[data-trace]")) {
      button.addEventListener("click", () => {
        const shown = !chart.isDatasetVisible(Number(button.dataset.trace));
        chart.setDatasetVisibility(Number(button.dataset.trace), shown);
        button.setAttribute("aria-pressed", String(shown));
        chart.update();
      });
    }
    figure.dataset.drawn = "";
  }

  function refresh() {
    for (const [figure, chart] of charts) {
      if (figure.isConnected) continue;
      chart?.destroy();
      charts.delete(figure);
    }
    document.querySelectorAll("figure.chart").forEach((figure) => charts.has(figure) || start(figure));
  }

  // Watching the document covers every kind of htmx swap.
  new MutationObserver(refresh).observe(document.documentElement, { childList: true, subtree: true });
  refresh();
})();
