// The running totals, the list of carriers and the key.

class Side {
  constructor(run, state, marks, toggleCarrier) {
    Object.assign(this, { run, state, marks });
    this.rows = run.carriers.map(({ name, colour }, carrier) => {
      const [bar, count] = [element("i", ""), element("span", "number")];
      const button = element("button", "", element("span", "name", name), element("span", "bar", bar), count);
      button.title = name;
      button.style.setProperty("--colour", colour);
      button.addEventListener("click", () => toggleCarrier(carrier));
      return { button, bar, count };
    });
    byId("carriers").append(...this.rows.map(({ button }) => button));
    document.querySelector(".strip-key").style.setProperty("--colour", run.theme.heat[1]);
  }

  // The key leaves out what neither day has.
  paintKey() {
    const { days, sites, theme } = this.run;
    const present = new Set(["depot", "pending", "open", "served"]);
    for (const day of days) {
      for (const activity of new Set(day.spells.activity)) present.add(day.activityNames[activity]);
      if (day.sites.late.some((late, site) => late && !sites.depot[site])) present.add("late").add("overdue");
      if (day.sites.done.some((done, site) => done === Infinity && !sites.depot[site])) present.add("missed");
    }
    const size = 1.4 * rem();
    for (const item of document.querySelectorAll("[data-mark]")) {
      item.hidden = !present.has(item.dataset.mark);
      const context = freshContext(item.firstChild, size, size);
      this.marks.stamp(context, size / 21)(item.dataset.mark, theme.muted, size / 2, size / 2);
    }
  }

  update() {
    const { state } = this;
    const { day, time } = state;
    const totals = day.deliveries(time);
    const sum = (name) => totals.reduce((all, total, carrier) => all + (state.shows(carrier) ? total[name] : 0), 0);
    const out = day.allTrucks.filter((truck) => state.shows(day.trucks.carrier[truck]) && day.isOut(truck, time));
    setText(byId("delivered"), figure(sum("made")));
    setText(byId("delivered-note"), `of ${figure(sum("planned"))} delivered`);
    setText(byId("out"), figure(out.length));
    setText(byId("late"), figure(sum("late")));
    byId("late").className = sum("late") ? "bad" : "";
    setText(byId("slowdown"), `+${figure(100 * Math.max(0, day.slowdown[day.periodAt(time)] - 1))}%`);

    byId("all-carriers").hidden = state.carriers.size === 0;
    byId("carriers").classList.toggle("filtered", state.carriers.size > 0);
    this.rows.forEach(({ button, bar, count }, carrier) => {
      const { made, planned } = totals[carrier];
      button.setAttribute("aria-pressed", state.carriers.has(carrier));
      bar.style.width = `${(100 * made) / (planned || 1)}%`;
      setText(count, `${figure(made)} / ${figure(planned)}`);
    });
    document
      .querySelectorAll("#days button")
      .forEach((button, at) => button.setAttribute("aria-pressed", at === state.dayIndex));
  }
}
