
// The 3-D view. Until it can draw, and wherever it cannot, the still pictures stay.
(async () => {
  const view = document.getElementById("view"), canvas = view.querySelector("canvas");
  const settings = JSON.parse(document.getElementById("settings").textContent);
  const gl = window.DecompressionStream && canvas.getContext("webgl2", {preserveDrawingBuffer: true});
  const paint = gl && painter(gl, await unpack(document.getElementById("skin").textContent, settings.counts), settings);
  if (!paint) return;

  const marks = canvas.parentNode.appendChild(view.querySelector(".marks").cloneNode(true));
  marks.removeAttribute("viewBox");
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const set = (element, values) => Object.entries(values).forEach(([key, own]) => element.setAttribute(key, own));
  const home = () => ({yaw: settings.yaw, pitch: settings.pitch, zoom: 1, centre: [0, 0, 0]});
  let camera = home(), field = 0, waiting = false;

  // To the right, upwards, and towards the viewer.
  function axesOf({yaw, pitch}) {
    const [sy, cy, sp, cp] = [Math.sin(yaw), Math.cos(yaw), Math.sin(pitch), Math.cos(pitch)];
    return [[cy, 0, -sy], [-sp * sy, cp, -sp * cy], [cp * sy, sp, cp * cy]];
  }
  function pixelsPerUnit() {
    const [across, upwards] = axesOf(home()).map(axis => dot(axis.map(Math.abs), settings.size));
    return camera.zoom * Math.min((canvas.clientWidth - 70) / across, (canvas.clientHeight - 70) / upwards);
  }

  function draw() {
    waiting = false;
    const width = canvas.clientWidth, height = canvas.clientHeight, axes = axesOf(camera), scale = pixelsPerUnit();
    if (!width) return;
    for (const [key, size] of [["width", width], ["height", height]]) {
      if (canvas[key] !== Math.round(size * devicePixelRatio)) canvas[key] = Math.round(size * devicePixelRatio);
    }
    paint(axes, camera.centre, [2 * scale / width, 2 * scale / height], field);
    const seen = vector => [dot(vector, axes[0]), -dot(vector, axes[1]), dot(vector, axes[2])];
    for (const mark of marks.querySelectorAll("[data-at]")) {
      const [x, y] = seen(mark.dataset.at.split(" ").map((part, axis) => part - camera.centre[axis]));
      const [dx, dy, towards] = seen(mark.dataset.along.split(" ").map(Number)), kind = mark.classList[0];
      set(mark, {transform: `translate(${width / 2 + scale * x} ${height / 2 + scale * y})`});
      if (kind === "path") set(mark.querySelector("line"), {x2: scale * dx, y2: scale * dy});
      if (kind === "support") mark.classList.toggle("away", towards < 0);
      if (kind === "push" || kind === "pull") {
        const reach = kind === "push" ? -52 : 52;
        set(mark.querySelector(".turned"), {transform: `matrix(${dx} ${dy} ${-dy} ${dx} 0 0)`});
        set(mark.querySelector("text"), {x: reach * dx, y: reach * dy + 4});
      }
    }
    marks.querySelectorAll(".axes .symbol").forEach((arm, axis) => {
      set(arm.querySelector("line"), {x2: 22 * axes[0][axis], y2: -22 * axes[1][axis]});
      set(arm.querySelector("text"), {x: 31 * axes[0][axis], y: 4 - 31 * axes[1][axis]});
    });
  }
  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }
  function turn(dx, dy) {
    camera.yaw -= dx / 150;
    camera.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, camera.pitch + dy / 150));
    redraw();
  }
  function move(dx, dy) {
    const [right, up] = axesOf(camera), scale = pixelsPerUnit();
    camera.centre = camera.centre.map((part, axis) => part - (dx * right[axis] - dy * up[axis]) / scale);
    redraw();
  }
  function zoom(factor, x = 0, y = 0) {
    move(-x, -y);
    camera.zoom = Math.max(0.2, Math.min(200, camera.zoom * factor));
    move(x, y);
  }
  function choose(chosen) {
    field = chosen;
    view.querySelectorAll(".field").forEach((figure, own) => figure.classList.toggle("chosen", own === field));
    view.querySelectorAll("[data-field]").forEach((button, own) => set(button, {"aria-pressed": own === field}));
    redraw();
  }

  const pointers = new Map(), listen = (name, action) => canvas.addEventListener(name, action, {passive: false});
  listen("pointerdown", event => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
  });
  listen("pointermove", event => {
    if (!pointers.has(event.pointerId)) return;
    const [x, y] = pointers.get(event.pointerId), dx = event.clientX - x, dy = event.clientY - y;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    if (other) {
      move(dx / 2, dy / 2);
      zoom(Math.hypot(x + dx - other[0], y + dy - other[1]) / (Math.hypot(x - other[0], y - other[1]) || 1));
    } else (event.shiftKey || event.buttons & 4 ? move : turn)(dx, dy);
  });
  for (const name of ["pointerup", "pointercancel"]) listen(name, event => pointers.delete(event.pointerId));
  listen("wheel", event => {
    if (!(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const step = Math.max(-25, Math.min(25, event.deltaY));
    zoom(Math.exp(-step / 100), event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
  });
  listen("keydown", event => {
    const way = {ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20]}[event.key];
    if (!way) return;
    event.preventDefault();
    (event.shiftKey ? move : turn)(...way);
  });
  listen("webglcontextlost", () => view.classList.remove("drawn"));
  view.querySelector(".controls").addEventListener("click", ({target}) => {
    if (target.dataset.field) choose(Number(target.dataset.field));
    if (target.dataset.zoom) zoom(Number(target.dataset.zoom));
    if (target.id === "marking") set(target, {"aria-pressed": !view.classList.toggle("unmarked")});
    if (target.id === "reset") camera = home();
    redraw();
  });
  new ResizeObserver(redraw).observe(canvas);
  choose(0);
  view.classList.add("drawn");
  draw();
})();
