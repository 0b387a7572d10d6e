// Draws each plot that the page describes in JSON. Drag to zoom, double-click to undo, hover to read.
(function () {
  "use strict";
  const colours = ["#1f66b3", "#d9730d", "#2e8b57", "#8e44ad", "#b3261e", "#0e8a8a", "#7a5c2e", "#5a6572"];
  const frontColours = ["#aab3bd", "#1f66b3", "#d9730d"];
  const shades = { wanted: "rgba(46, 139, 87, 0.14)", harmful: "rgba(200, 50, 50, 0.16)" };

  // The graph's own toDomXCoord knows nothing of a log scale.
  const across = (graph, x) => graph.getArea().x + graph.toPercentXCoord(x) * graph.getArea().w;

  function shade(plot, context, area, graph) {
    for (const band of plot.bands) {
      const left = Math.max(across(graph, band.from), area.x);
      const right = Math.min(across(graph, band.to), area.x + area.w);
      context.fillStyle = band.wanted ? shades.wanted : shades.harmful;
      if (right >= left) context.fillRect(left, area.y, Math.max(right - left, 1), area.h);
    }
  }

  // A label is left out where it would cover an earlier one; zooming in makes room for it.
  function mark(plot, graph) {
    const context = graph.hidden_ctx_;
    const area = graph.getArea();
    const taken = [];
    context.font = "12px sans-serif";
    context.fillStyle = context.strokeStyle = "#b3261e";
    for (const point of plot.marks) {
      const [x, y] = [across(graph, point.x), graph.toDomYCoord(point.y)];
      if (x < area.x || x > area.x + area.w || y < area.y || y > area.y + area.h) continue;
      context.beginPath();
      context.arc(x, y, 3.5, 0, 2 * Math.PI);
      context.stroke();
      if (!point.label) continue;
      const width = context.measureText(point.label).width;
      const left = Math.min(Math.max(x - width / 2, area.x + 2), area.x + area.w - width - 2);
      const base = Math.max(y - 8, area.y + 12);
      if (taken.some((t) => left < t.right + 4 && left + width > t.left - 4 && Math.abs(base - t.base) < 13)) continue;
      taken.push({ left, right: left + width, base });
      context.fillText(point.label, left, base);
    }
  }

  function drawBars(event) {
    const graph = event.dygraph;
    const bottom = graph.getArea().y + graph.getArea().h;
    const width = Math.min(Math.max(0.8 * (graph.toDomXCoord(1) - graph.toDomXCoord(0)), 1), 60);
    event.drawingContext.fillStyle = event.color;
    for (const p of event.points) {
      if (p.yval > 0) event.drawingContext.fillRect(p.canvasx - width / 2, p.canvasy, width, bottom - p.canvasy);
    }
  }

  function frontOptions(plot, element) {
    const note = document.createElement("div");
    note.className = "note";
    element.nextElementSibling.after(note);
    const legend = plot.series.map((series, n) => `<span style="color: ${frontColours[n]}">● ${series.name}</span>`);
    return {
      colors: frontColours,
      strokeWidth: 0,
      drawPoints: true,
      pointSize: 3,
      series: { [plot.series[2].name]: { pointSize: 5 } },
      xRangePad: 20,
      yRangePad: 20,
      highlightCircleSize: 7,
      highlightSeriesOpts: {}, // makes the pointer pick the nearest point, not the nearest x
      highlightSeriesBackgroundAlpha: 1,
      legendFormatter: () => legend.join(" "),
      highlightCallback: (event, x, points, row) => (note.textContent = plot.notes[row]),
    };
  }

  // The number in "205 ns" or "-80.1 dBc", in base units. Other text gives NaN.
  function quantity(text) {
    const [, number, prefix] = /^(-?\d[\d.e+-]*)(?: ?([fpnumkMGT]?)(?:s|Hz)| dB\S*|%)?$/.exec(text) ?? [];
    return number * (prefix ? 1000 ** ("fpnum kMGT".indexOf(prefix) - 5) : 1);
  }

  // Headings break between their words. A line above the table counts the columns that still do not fit.
  function fitColumns(table) {
    const headings = [...table.rows[0].cells];
    for (const heading of headings) {
      const words = heading.textContent.split(/(?<=[._])/);
      heading.replaceChildren(...words.flatMap((word) => [word, document.createElement("wbr")]));
    }
    const sign = document.createElement("div");
    sign.className = "out-of-view";
    table.before(sign);
    table.onscroll = () => {
      const view = table.getBoundingClientRect();
      const boxes = headings.map((heading) => heading.getBoundingClientRect());
      const left = boxes.filter((box) => box.left < view.left - 1).length;
      const right = boxes.filter((box) => box.right > view.left + table.clientWidth + 1).length;
      const count = (n) => `${n} more column${n > 1 ? "s" : ""}`;
      sign.textContent = [left && `← ${count(left)}`, right && `${count(right)} →`].filter(Boolean).join(" · ");
    };
    new ResizeObserver(table.onscroll).observe(table);
    table.onscroll();
  }

  function makeSortable(table) {
    const [head, ...rows] = table.rows;
    [...head.cells].forEach((heading, column) => {
      heading.onclick = () => {
        const sign = heading.ariaSort === "ascending" ? -1 : 1;
        for (const cell of head.cells) cell.ariaSort = null;
        heading.ariaSort = sign > 0 ? "ascending" : "descending";
        rows.sort((first, second) => {
          const [a, b] = [first, second].map((row) => row.cells[column].textContent);
          const [x, y] = [a, b].map(quantity);
          if (isNaN(x) !== isNaN(y)) return isNaN(x) ? 1 : -1;
          return sign * (isNaN(x) ? a.localeCompare(b, "en", { numeric: true }) : x - y);
        });
        head.parentNode.append(...rows);
      };
    });
  }

  function draw(element) {
    const plot = JSON.parse(element.nextElementSibling.textContent);
    const xAt = (n) => (plot.x.length ? plot.x[n] : plot.x_first + n * plot.x_step);
    const rows = plot.series[0].y.map((_, n) => [xAt(n), ...plot.series.map((series) => series.y[n])]);
    const short = (value) => {
      const rounded = Number(value.toPrecision(7));
      const isLong = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e7);
      return isLong ? rounded.toExponential() : String(rounded);
    };
    const options = {
      labels: [plot.x_label, ...plot.series.map((series) => series.name)],
      xlabel: plot.x_label,
      ylabel: plot.y_label,
      colors: colours,
      gridLineColor: "#e3e7ec",
      axisLineColor: "#9aa5b1",
      legend: "always",
      labelsDiv: element.previousElementSibling,
      stepPlot: plot.style === "steps",
      axes: {
        x: { valueFormatter: short, axisLabelFormatter: short },
        y: { valueFormatter: short, axisLabelFormatter: short, axisLabelWidth: 64 },
      },
      underlayCallback: (context, area, graph) => shade(plot, context, area, graph),
      drawCallback: (graph) => mark(plot, graph),
    };
    if (plot.y_range) options.valueRange = plot.y_range;
    if (plot.style === "bars") {
      const most = Math.max(...plot.series[0].y);
      Object.assign(options, { plotter: drawBars, logscale: true, valueRange: [0.5, 2 * most], xRangePad: 40 });
    }
    if (plot.style === "points") {
      Object.assign(options, { strokeWidth: 0, drawPoints: true, pointSize: 1.5, dateWindow: plot.y_range });
    }
    if (plot.style === "bars" || plot.style === "steps") {
      const wholeOnly = (value) => (Number.isInteger(Number(short(value))) ? short(value) : "");
      options.axes.x.axisLabelFormatter = options.axes.y.axisLabelFormatter = wholeOnly;
    }
    if (plot.style === "decades") options.axes.x.logscale = true;
    if (plot.style === "front") Object.assign(options, frontOptions(plot, element));
    element.graph = new Dygraph(element, rows, options);
  }

  document.querySelectorAll(".plot").forEach(draw);
  document.querySelectorAll(".sortable").forEach(makeSortable);
  document.querySelectorAll(".sortable").forEach(fitColumns);
})();
