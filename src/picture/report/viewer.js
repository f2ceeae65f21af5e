const element = (id) => document.getElementById(id);
const gallery = JSON.parse(element("gallery").textContent);
const slider = element("slider");
let field = 0;
let timer = null;

const buttons = gallery.fields.map((name, index) => {
  const button = element("fields").appendChild(document.createElement("button"));
  button.textContent = name;
  button.onclick = () => {
    field = index;
    show();
  };
  return button;
});

function show() {
  const slide = gallery.slides[slider.value];
  element("field").src = slide.pictures[field];
  element("field").alt = `${gallery.fields[field]} at ${slide.label}`;
  element("mesh").src = slide.pictures.at(-1);
  element("mesh").hidden = !element("show-mesh").checked;
  element("mesh").classList.toggle("light", gallery.fields[field] !== "phase");
  element("when").textContent = slide.label;
  buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === field));
}

function advance() {
  slider.value = (slider.valueAsNumber + 1) % gallery.slides.length;
  show();
}

element("play").onclick = () => {
  clearInterval(timer);
  timer = timer === null ? setInterval(advance, 400) : null;
  element("play").textContent = timer === null ? "Play" : "Pause";
};
element("mesh-label").textContent = gallery.mesh_label;
slider.oninput = element("show-mesh").onchange = show;
slider.max = gallery.slides.length - 1;
slider.value = slider.max;
show();
