// The page that checks schedules. It only hands files to the validator in worker.js, and shows
// what that says. Every text from a file goes in as text.
"use strict";

const MAX_BYTES = 256 * 2 ** 20;
const FIRST_RESULTS = 100;
const [form, picker, folderPicker, status, results] = ["desk", "files", "folder", "status", "results"]
  .map((id) => document.getElementById(id));

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function button(text, action, className = "more") {
  const element = make("button", className, text);
  element.type = "button";
  element.addEventListener("click", action);
  return element;
}

const list = (className, lines) => make("ul", className, ...lines.map((line) => make("li", "", line)));

// Python takes some seconds to start, so it starts with the page.
const served = location.protocol !== "file:";
const worker = served && new Worker("check/worker.js", { type: "module" });
const broken = new Promise((_, reject) => {
  const reason = served
    ? "the validator could not be loaded"
    : "this page must come from a server: run `python -m http.server` in the site's folder";
  if (served) worker.addEventListener("error", () => reject(new Error(reason)));
  else reject(new Error(reason));
});
broken.catch(fail);

function ask(...message) {
  const { port1, port2 } = new MessageChannel();
  if (served) worker.postMessage(message, [port2]);
  const reply = new Promise((resolve, reject) => {
    port1.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.result));
  });
  return Promise.race([reply, broken]);
}

function say(text, state) {
  status.textContent = text;
  status.dataset.state = state;
}

function fail(error) {
  say(`Not checked: ${error.message}.`, "failed");
}

// One change at a time, each followed by a new check of all the files.
let queue = Promise.resolve();
function checkAfter(change) {
  queue = queue
    .then(async () => {
      say("Checking…", "busy");
      results.replaceChildren();
      const problems = await change();
      show(JSON.parse(await ask("check", form.mode.value, form.levels.checked, form.instance.value)), problems ?? []);
    })
    .catch(fail);
}

async function add(files) {
  if (files.reduce((sum, [, file]) => sum + file.size, 0) > MAX_BYTES) {
    throw new Error(`these files are more than ${MAX_BYTES / 2 ** 20} MB; use the validator as one file`);
  }
  const problems = [];
  for (const [path, file] of files) problems.push(await ask("add", path, new Uint8Array(await file.arrayBuffer())));
  return problems.filter(Boolean);
}

// A folder's name may be that of the instance, so paths are kept.
async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath, await new Promise((...ends) => entry.file(...ends))]];
  const reader = entry.createReader();
  const found = [];
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    for (const child of batch) found.push(...(await filesOf(child)));
  }
  return found;
}

async function fetchInstances(wanted) {
  const problems = [];
  for (const [k, { name, address }] of wanted.entries()) {
    say(`Fetching instance ${k + 1} of ${wanted.length}…`, "busy");
    try {
      const response = await fetch(address, { cache: "no-store", credentials: "omit", referrer: "" });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      const problem = await ask("install", name, new Uint8Array(await response.arrayBuffer()));
      if (problem) problems.push(problem);
    } catch (error) {
      problems.push(`${name} could not be fetched: ${error.message}`);
    }
  }
  say("Checking…", "busy");
  return problems;
}

function show({ summary, good, problems, notes, instances, missing, claims, schedules, json }, failed) {
  say(summary || "There is no schedule to check yet.", summary ? (good ? "good" : "bad") : "idle");
  const chosen = form.instance.value;
  const options = instances.map((name) => new Option(name, name, false, name === chosen));
  form.instance.replaceChildren(form.instance.options[0], ...options);
  form.instance.parentElement.hidden = !instances.length;
  problems.push(...failed);
  if (problems.length) results.append(list("notice bad", problems));
  if (missing.length) {
    const what = missing.length > 1 ? `the ${missing.length} missing instances` : missing[0].name;
    const action = button(`Fetch ${what}`, () => checkAfter(() => fetchInstances(missing)), "button");
    const from = ` from ${new URL(missing[0].address).host}, and check the hash. Or drop the files here.`;
    results.append(make("p", "offer", action, from));
  }
  if (notes.length) results.append(list("note", notes));
  section("Claims", claims, (claim) => make("div", "result claim", ...headline(claim)));
  section("Schedules", schedules, (own, k) => schedule(own, k, schedules.length === 1));
  if (json) {
    const link = make("a", "", "Save as JSON");
    link.href = URL.createObjectURL(new Blob([json], { type: "application/json" }));
    link.download = "verdicts.jsonl";
    results.append(make("nav", "pills", link));
  }
}

// What needs a look comes first.
function section(title, items, render) {
  if (!items.length) return;
  const order = [...items.keys()].sort((a, b) => items[a].good - items[b].good);
  const box = make("div", "results");
  const more = button("Show more", () => grow(4 * box.children.length));
  function grow(count) {
    box.append(...order.slice(box.children.length, count).map((k) => render(items[k], k)));
    more.hidden = box.children.length === items.length;
  }
  grow(FIRST_RESULTS);
  results.append(make("h2", "", title), box, more);
}

function headline({ verdict, good, file, words }) {
  return [make("span", good ? "badge" : "badge bad", verdict), make("b", "", file), make("span", "", words)];
}

function schedule(own, number, alone) {
  const details = make("details", "result", make("summary", "", ...headline(own)), make("pre", "", own.details));
  async function draw() {
    const svg = await ask("chart", number);
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    const figure = make("figure", "gantt scroll", picture);
    figure.tabIndex = 0;
    details.append(figure);
  }
  if (own.drawn) details.addEventListener("toggle", () => draw().catch(fail), { once: true });
  details.open = alone;
  return details;
}

for (const input of [picker, folderPicker]) {
  input.addEventListener("change", () => {
    const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
    input.value = "";
    checkAfter(() => add(files));
  });
}
for (const option of [form.mode, form.levels, form.instance]) {
  option.addEventListener("change", () => checkAfter(() => {}));
}
form.example.addEventListener("click", () => checkAfter(() => ask("example")));
form.clear.addEventListener("click", () => checkAfter(() => ask("clear")));

addEventListener("dragover", (event) => {
  event.preventDefault();
  form.classList.add("over");
});
addEventListener("dragleave", () => form.classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  form.classList.remove("over");
  // The items are gone once this handler returns.
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const read = ([entry, file]) => (entry?.isDirectory ? filesOf(entry) : [[file.name, file]]);
  checkAfter(async () => add((await Promise.all(dropped.map(read))).flat()));
});
