// Runs the validator under Pyodide, off the page's thread. A message names a function of
// verdicts.py, and the reply holds its result.
import { loadPyodide } from "./pyodide/pyodide.mjs";

const LIBRARY = "/toolkit";
const EIO = 29;
const ready = start();
let failure;

async function start() {
  const [pyodide, code, data] = await Promise.all([
    loadPyodide(),
    download("python.zip").then((response) => response.arrayBuffer()),
    download("data.json").then((response) => response.json()),
  ]);
  pyodide.unpackArchive(code, "zip", { extractDir: LIBRARY });
  mountLazily(pyodide.FS, data);
  pyodide.runPython(`import sys; sys.path.insert(0, "${LIBRARY}")`);
  return pyodide.pyimport("msrcpsp_bench.site.browser.verdicts").Desk("/desk");
}

async function download(address) {
  const response = await fetch(address, { cache: "no-cache" });
  if (!response.ok) throw new Error(`${address} could not be loaded (${response.status})`);
  return response;
}

// The catalogue and the records lie end to end in numbered pieces. Python sees ordinary files,
// and a piece is loaded when it is first read.
function mountLazily(FS, { folder, piece, files }) {
  const pieces = new Map();

  function load(number) {
    const request = new XMLHttpRequest();
    request.open("GET", `${folder}/${number}.bin`, false);
    request.responseType = "arraybuffer";
    try {
      request.send();
    } catch {
      // The status is then 0.
    }
    if (request.status !== 200) {
      failure = "a record could not be loaded from this site: reload the page, and try again";
      throw new FS.ErrnoError(EIO);
    }
    pieces.set(number, new Uint8Array(request.response));
    return pieces.get(number);
  }

  for (const [name, [first, size]] of Object.entries(files)) {
    const path = `${LIBRARY}/${name}`;
    FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    const node = FS.create(path, 0o444);
    node.usedBytes = size;
    node.stream_ops = {
      ...node.stream_ops,
      read(stream, buffer, offset, length, position) {
        const wanted = Math.max(0, Math.min(length, size - position));
        for (let done = 0; done < wanted; ) {
          const at = first + position + done;
          const number = Math.floor(at / piece);
          const bytes = pieces.get(number) ?? load(number);
          const part = bytes.subarray(at % piece, (at % piece) + wanted - done);
          if (!part.length) throw new FS.ErrnoError(EIO);
          buffer.set(part, offset + done);
          done += part.length;
        }
        return wanted;
      },
    };
  }
}

onmessage = async ({ data: [method, ...values], ports: [port] }) => {
  try {
    const desk = await ready;
    failure = undefined;
    const result = desk[method](...values);
    // Python may have gone on without the record, and its verdict would then say less.
    if (failure) throw new Error(failure);
    port.postMessage({ result });
  } catch (error) {
    port.postMessage({ error: failure ?? String(error.message).trim().split("\n").pop() });
  }
};
