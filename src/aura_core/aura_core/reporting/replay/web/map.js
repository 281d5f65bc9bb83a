// The map: walls, routes, support links, tasks and robots at one time. It zooms and pans.

const LINKS = {
  route: { width: 1.5, alpha: 0.6 },
  called: { width: 4 },
  mayHelp: { width: 1.8, dash: [6, 4] },
  tooLate: { width: 1.8, dash: [2, 3] },
};

class MapView {
  #canvas = byId("map");
  #labels = new LabelPlacer();
  #walls = new Image();
  #zoom = 1;
  #pan = [0, 0];
  #scale = 1;
  /** What the pointer can rest on: [pixel, a function that describes it]. */
  #targets = [];
  #pointer = null;

  constructor(redraw) {
    this.#walls.onload = redraw;
    if (story.map) this.#walls.src = story.map.image;
    this.#listen(redraw);
    this.#addLegend();
  }

  draw(time) {
    const context = freshContext(this.#canvas);
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const [left, bottom, right, top] = story.bounds;
    const margin = story.map ? 24 : 96;
    const fit = Math.min((width - margin) / (right - left), (height - margin) / (top - bottom));
    this.#scale = Math.max(fit, 1e-12) * this.#zoom;
    // Symbols shrink as the tasks crowd, and grow back on zooming in.
    const room = Math.sqrt((width * height) / (tasks.length + 1)) * this.#zoom;
    const size = clamp(room / 10, 3, 9);

    const taskViews = tasks.map((task) => taskAt(task, time));
    const robotViews = robots.map((robot) => robotAt(robot, time));
    const [shownTasks, fleet] = [taskViews.filter(Boolean), robotViews.filter(Boolean)];
    for (const view of shownTasks) view.pixel = this.#toPixel(view.task.position);
    this.#placeRobots(fleet, size);

    this.#drawGround(context, width, height);
    for (const view of fleet) this.#drawRoute(context, view, size);
    for (const view of shownTasks) this.#drawSupport(context, view, robotViews, size);
    this.#labels.clear(width, height);
    for (const view of shownTasks) this.#drawTask(context, view, size);
    for (const view of fleet) this.#drawRobot(context, view, size);
    this.#drawScaleBar(context, height);
    this.#drawLabels(context, shownTasks, fleet, size);

    this.#targets = [
      ...fleet.map((v) => [v.pixel, () => [v.robot.id, v.robot.capabilities.join(", "), describeSpell(v.doing, v.task, v.duty)]]),
      ...shownTasks.map((view) => [view.pixel, () => describeTask(view)]),
    ];
    if (this.#pointer) this.#hover();
  }

  /** Zoom in on a place. */
  focus(position) {
    const [left, bottom, right, top] = story.bounds;
    const zoom = Math.max(this.#zoom, Math.sqrt(tasks.length) / 3, 2);
    const scale = (this.#scale * zoom) / this.#zoom;
    this.#setView(zoom, [((left + right) / 2 - position[0]) * scale, (position[1] - (bottom + top) / 2) * scale]);
  }

  #toPixel([x, y]) {
    const [left, bottom, right, top] = story.bounds;
    return [
      this.#canvas.clientWidth / 2 + this.#pan[0] + (x - (left + right) / 2) * this.#scale,
      this.#canvas.clientHeight / 2 + this.#pan[1] - (y - (bottom + top) / 2) * this.#scale,
    ];
  }

  /** Robots at a task stand round it, so that they hide neither it nor each other. */
  #placeRobots(fleet, size) {
    const seats = new Map();
    for (const view of fleet) {
      view.pixel = view.exact = this.#toPixel(view.position);
      if (view.doing === "driving") continue;
      const place = view.pixel.map((at) => Math.round(at / 4)).join();
      const seat = seats.get(place) ?? 0;
      seats.set(place, seat + 1);
      const angle = (2 * Math.PI * seat) / 6 - Math.PI / 2;
      const reach = (2 * size + 8) * (1 + 0.7 * Math.floor(seat / 6));
      view.pixel = [view.pixel[0] + reach * Math.cos(angle), view.pixel[1] + reach * Math.sin(angle)];
    }
  }

  #drawGround(context, width, height) {
    drawBox(context, 0, 0, width, height, palette.ground);
    if (!this.#walls.naturalWidth) return;
    const { origin, resolution } = story.map;
    const cell = resolution * this.#scale;
    context.save();
    context.translate(...this.#toPixel(origin));
    context.rotate(-origin[2]);
    context.scale(cell, -cell);
    context.imageSmoothingEnabled = cell < 1.5;
    context.imageSmoothingQuality = "high";
    context.drawImage(this.#walls, 0, 0);
    context.restore();
  }

  #drawRoute(context, { robot, position, doing, task, duty, way, stops }, size) {
    const draw = (points, style) => drawLine(context, points.map((p) => this.#toPixel(p)), robot.colour, style);
    if (doing === "driving" && tasks[task]) {
      const rest = way.length ? restOfWay(way, position) : [tasks[task].position];
      const style = duty === "support" ? LINKS.called : LINKS.route;
      draw([position, ...rest], { ...style, width: style.width * Math.max(size / 9, 0.8) });
    }
    // In a crowd, whole routes would hide everything else.
    const ahead = size < 7 ? stops.slice(0, 2) : stops;
    ahead.slice(1).forEach((stop, i) => {
      const leg = robot.detours[`${stops[i]}>${stop}`] ?? [tasks[stops[i]].position, tasks[stop].position];
      draw(leg, { width: size < 7 ? 1 : 1.5, alpha: i ? 0.3 : 0.5 });
    });
  }

  #drawSupport(context, { task, pixel, state, helpers }, robotViews, size) {
    if (size < 7 && !["active", "stalled", "blocked"].includes(state)) return;
    for (const [index, , , inTime] of helpers) {
      const helper = robotViews[index];
      if (!helper || (helper.duty === "support" && tasks[helper.task] === task)) continue;
      const [colour, style] = inTime ? [helper.robot.colour, LINKS.mayHelp] : [palette.alert, LINKS.tooLate];
      drawLine(context, [pixel, helper.exact], colour, { ...style, width: (style.width * size) / 9 + 0.2 });
    }
  }

  #drawTask(context, view, size) {
    const { pixel, state, task, feasibility } = view;
    const inTrouble = state === "stalled" || state === "blocked";
    const half = inTrouble ? Math.max(size, 6.5) : view.open ? size : 0.85 * size;
    view.radius = inTrouble ? 2 * half + 1 : half;
    if (inTrouble) drawGauge(context, pixel, 1.85 * half, feasibility);
    drawTaskSymbol(context, pixel, half, state, task.colour);
    this.#labels.take(pixel, [view.radius, view.radius]);
  }

  #drawRobot(context, view, size) {
    const absent = ["lost", "retired", "expected"].includes(view.doing);
    view.radius = Math.max(size + 1, 6);
    drawRobotSymbol(context, view.pixel, view.radius, view.heading, absent ? "#fff" : view.robot.colour);
    this.#labels.take(view.pixel, [view.radius, view.radius]);
  }

  #drawScaleBar(context, height) {
    const metres = roundStep(50 / this.#scale);
    const [from, to, y] = [14, 14 + metres * this.#scale, height - 12];
    drawLine(context, [[from, y - 4], [from, y], [to, y], [to, y - 4]], palette.muted);
    drawText(context, `${amount(metres)} m`, to + 6, y - 2, palette.muted);
    this.#labels.take([to / 2 + 25, y], [to / 2 + 25, 10]);
  }

  /** Trouble is named first, then the robots, then as many tasks as stay legible. */
  #drawLabels(context, shownTasks, fleet, size) {
    const draw = ({ pixel, radius }, key, rows, urgent) =>
      this.#labels.draw(context, { key, anchor: pixel, radius, rows, urgent, size: size < 7 ? 10 : 12 });
    const calm = [];
    for (const view of shownTasks) {
      const name = [shorten(view.task.id, 24), view.open ? palette.ink : palette.muted];
      const { state, feasibility, note } = view;
      const trouble = { stalled: `stalled, feasibility ${feasibility.toFixed(2)}`, blocked: shorten(note || state, 30) }[state];
      if (trouble) draw(view, view.task, [[...name, true], [trouble, palette.alert]], true);
      else if (size >= 7) calm.push([view, name]);
    }
    for (const view of fleet) {
      const { robot, doing, duty } = view;
      const remark = { lost: ", lost", retired: ", retired", helping: " helps", "standing by": " stands by" }[doing];
      const text = shorten(robot.id, 20) + (remark ?? (duty === "support" ? " is called" : ""));
      draw(view, robot, [[text, doing === "lost" ? palette.alert : forText(robot.colour), true]], size >= 7);
    }
    for (const [view, name] of calm) {
      const risks = view.helpers.map(([, capability, probability]) => [
        `${percent(probability)} ${shorten(capability, 20)}`,
        forText(capabilityColours.get(capability) ?? palette.muted),
      ]);
      draw(view, view.task, [name, ...risks.slice(0, 2)], tasks.length <= 30);
    }
  }

  #listen(redraw) {
    const canvas = this.#canvas;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const zoom = clamp(this.#zoom * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), 1, 200);
      const fixed = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
      const pan = this.#pan.map((at, i) => fixed[i] + ((at - fixed[i]) * zoom) / this.#zoom);
      this.#setView(zoom, zoom > 1 ? pan : [0, 0]);
      redraw();
    });
    canvas.addEventListener("pointermove", (event) => {
      this.#pointer = event;
      if (event.buttons !== 1) return this.#hover();
      this.#setView(this.#zoom, [this.#pan[0] + event.movementX, this.#pan[1] + event.movementY]);
      redraw();
    });
    canvas.addEventListener("pointerleave", () => showTooltip((this.#pointer = null)));
    byId("fit").addEventListener("click", () => {
      this.#setView(1, [0, 0]);
      redraw();
    });
  }

  #setView(zoom, pan) {
    [this.#zoom, this.#pan] = [zoom, pan];
    byId("fit").hidden = zoom === 1 && !pan.some(Boolean);
  }

  #hover() {
    const { left, top } = this.#canvas.getBoundingClientRect();
    let [least, describe] = [16, null];
    for (const [[x, y], description] of this.#targets) {
      const distance = Math.hypot(left + x - this.#pointer.clientX, top + y - this.#pointer.clientY);
      if (distance < least) [least, describe] = [distance, description];
    }
    showTooltip(describe?.(), this.#pointer);
  }

  #addLegend() {
    const add = (text, draw) => addLegend("map-legend", text, draw);
    for (const [capability, colour] of capabilityColours) {
      add(shorten(capability, 24), (context) => drawRobotSymbol(context, [8, 8], 7, 0, colour));
    }
    for (const state of Object.keys(palette.states)) {
      add(state, (context) => drawTaskSymbol(context, [9, 8], 6.5, state, palette.muted));
    }
    add("route", lineSample(palette.muted, LINKS.route));
    add("would help", lineSample(palette.muted, LINKS.mayHelp));
    add("would be late", lineSample(palette.alert, LINKS.tooLate));
    add("called to help", lineSample(palette.muted, LINKS.called));
  }
}

/** The corners of a way that lie beyond its point nearest to [x, y]. */
function restOfWay(way, [x, y]) {
  const misses = way.slice(1).map(([bx, by], i) => {
    const [ax, ay] = way[i];
    const share = clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0, 1);
    return Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
  });
  return way.slice(1 + misses.lastIndexOf(Math.min(...misses)));
}
