// The strip under the time slider: each period's congestion as a bar, and the trucks on the road as a line.

const TICK_MINUTES = [1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440];

function paintStrip(canvas, run, state) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const context = freshContext(canvas, width, height);
  const {
    theme,
    edges,
    span: [start, end],
  } = run;
  const floor = height - 1.25 * rem();
  const xOf = (time) => (width * (time - start)) / (end - start);

  // Both days have the same scales, so that switching between them shows the difference.
  const worst = Math.max(0.1, ...run.days.flatMap((day) => day.slowdown.map((ratio) => ratio - 1)));
  state.day.slowdown.forEach((ratio, period) => {
    const left = period === 0 ? 0 : xOf(edges[period]);
    const right = period === edges.length - 2 ? width : xOf(edges[period + 1]);
    const tall = 2 + ((floor - 4) * (ratio - 1)) / worst;
    context.fillStyle = theme.heat[theme.steps.filter((step) => ratio >= step).length];
    context.fillRect(left, floor - tall, right - left - (right - left > 6 ? 1 : 0), tall);
  });

  const times = range(0, 241).map((at) => start + ((end - start) * at) / 240);
  const counts = run.days.map((day) => {
    const trucks = day.allTrucks.filter((truck) => state.shows(day.trucks.carrier[truck]));
    return times.map((time) => trucks.reduce((sum, truck) => sum + day.isOut(truck, time), 0));
  });
  const most = Math.max(...counts.flat());
  if (most > 0) {
    Object.assign(context, { strokeStyle: theme.ink, lineWidth: rem() / 10 }).beginPath();
    times.forEach((time, at) =>
      context.lineTo(xOf(time), floor - 1 - ((floor - 4) * counts[state.dayIndex][at]) / most),
    );
    context.stroke();
  }

  const step = TICK_MINUTES.find((minutes) => xOf(start + minutes) > 4.2 * rem()) ?? 1440;
  const font = `${0.78 * rem()}px ${getComputedStyle(canvas).fontFamily}`;
  Object.assign(context, { font, fillStyle: theme.muted, textAlign: "center" });
  for (let time = Math.ceil(start / step) * step; time <= end; time += step) {
    const half = context.measureText(clock(time)).width / 2;
    context.fillText(clock(time), clamp(xOf(time), half, width - half), height - 2);
  }
}
