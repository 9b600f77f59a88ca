// Zoom, gain and a readout for each radar section. Without scripts, it stays a plain picture.
for (const figure of document.querySelectorAll("[data-readout]")) {
  const data = JSON.parse(figure.dataset.readout), plot = figure.querySelector("svg");
  const width = plot.width.baseVal.value, height = plot.height.baseVal.value;
  const view = { x: 0, y: 0, zoom: 1 };
  const controls = document.createElement("div");
  controls.className = "controls quiet";
  controls.innerHTML = `<label>Gain <input type="range" min="-6" max="24" value="0"></label>
    <button>Zoom in</button><button>Show all</button><output>Ctrl and the wheel zoom; drag to move.</output>`;
  (figure.closest(".section") ?? figure).after(controls);
  const between = ([first, last], share) => first + (last - first) * share;

  function interpolate(at, from, to) {
    const k = from.findIndex(value => value >= at);
    return k < 1 ? NaN : between([to[k - 1], to[k]], (at - from[k - 1]) / (from[k] - from[k - 1]));
  }
  function round(low, high, most) {
    const rough = (high - low) / most, decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough), values = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(+(k * step).toPrecision(10));
    return values;
  }
  function tick(x, y, anchor, value) {
    const text = document.createElementNS(figure.namespaceURI, "text");
    for (const pair of Object.entries({ x, y, "text-anchor": anchor, class: "tick" })) text.setAttribute(...pair);
    text.textContent = value;
    figure.append(text);
  }
  function show() {
    view.x = Math.min(Math.max(view.x, 0), 1 - 1 / view.zoom);
    view.y = Math.min(Math.max(view.y, 0), 1 - 1 / view.zoom);
    plot.setAttribute("viewBox", [view.x * width, view.y * height, width / view.zoom, height / view.zoom].join(" "));
    for (const label of plot.querySelectorAll(".number")) {
      label.style.cssText = `font-size: ${12 / view.zoom}px; stroke-width: ${3.5 / view.zoom}`;
    }
    figure.querySelectorAll(".tick").forEach(old => old.remove());
    const [left, right] = [0, 1].map(end => between(data.x, view.x + end / view.zoom));
    const [top, bottom] = [0, 1].map(end => between(data.t, view.y + end / view.zoom));
    const down = time => (time - top) / (bottom - top) * height;
    let frame = `M0 0H${width}V${height}H0Z`;
    for (const x of round(left, right, 10)) {
      const at = (x - left) / (right - left) * width;
      tick(at, height + 16, "middle", x);
      frame += `M${at} ${height}v4`;
    }
    for (const time of round(top, bottom, 8)) {
      tick(-6, down(time) + 4, "end", time);
      frame += `M0 ${down(time)}h-4`;
    }
    const deep = interpolate(Math.min(bottom, data.times.at(-1)), data.times, data.depths);
    for (const depth of deep ? round(interpolate(top, data.times, data.depths) || 0, deep, 7) : []) {
      const at = down(depth ? interpolate(depth, data.depths, data.times) : data.times[0]);
      tick(width + 7, at + 4, "start", depth);
      frame += `M${width} ${at}h4`;
    }
    figure.querySelector(".frame").setAttribute("d", frame);
  }
  function pointer(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(figure.getScreenCTM().inverse());
    return [at.x / width, at.y / height];
  }
  function zoom([across, down], factor) {
    const before = view.zoom;
    view.zoom = Math.min(Math.max(before * factor, 1), 30);
    view.x += across / before - across / view.zoom;
    view.y += down / before - down / view.zoom;
    show();
  }

  let last = null;
  plot.addEventListener("wheel", event => {
    if (!event.ctrlKey && view.zoom === 1) return;  // the page scrolls
    event.preventDefault();
    zoom(pointer(event), event.deltaY < 0 ? 1.25 : 0.8);
  }, { passive: false });
  plot.addEventListener("dblclick", event => zoom(pointer(event), 2));
  plot.addEventListener("pointerdown", event => event.preventDefault());
  plot.addEventListener("pointermove", event => {
    const at = pointer(event);
    if (event.buttons && last) {
      view.x -= (at[0] - last[0]) / view.zoom;
      view.y -= (at[1] - last[1]) / view.zoom;
      show();
    }
    last = at;
    const time = between(data.t, view.y + at[1] / view.zoom), depth = interpolate(time, data.times, data.depths);
    controls.querySelector("output").value = `${between(data.x, view.x + at[0] / view.zoom).toFixed(2)} ${data.along}, `
      + `${time.toFixed(2)} ns` + (depth ? `, about ${depth.toPrecision(2) * 1} ${data.unit} deep` : "");
  });
  const [closer, whole] = controls.querySelectorAll("button");
  closer.onclick = () => zoom([0.5, 0], 2);
  whole.onclick = () => zoom([0, 0], 0);
  controls.querySelector("input").oninput = event => {
    plot.querySelector("image").style.filter = `contrast(${10 ** (event.target.value / 20)})`;
  };
}
