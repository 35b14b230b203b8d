// Start and stop test patterns.
import { byId, setOptions, setText } from "./dom.js";

const buttons = [...byId("patterns").children];

async function call(method, body) {
  const headers = { "Content-Type": "application/json" };
  const token = byId("token").value.trim();
  let problem = "";
  try {
    if (token) headers.Authorization = `Bearer ${token.replace(/[^ -~]/g, "?")}`;
    const response = await fetch("api/pattern", { method, headers, body: body && JSON.stringify(body) });
    if (!response.ok) problem = await response.text();
    if (response.status === 401) byId("token").focus();
  } catch {
    problem = "The bridge did not answer.";
  }
  setText(byId("control-error"), problem);
}

for (const button of buttons) {
  button.addEventListener("click", () => call("POST", {
    pattern: button.dataset.pattern,
    outputs: byId("target").value ? [byId("target").value] : [],
    colour: byId("colour").value,
    level: Number(byId("level").value),
    seconds: Number(byId("seconds").value),
  }));
}
byId("override-stop").addEventListener("click", () => call("DELETE"));

export function layOut({ outputs, control }) {
  setOptions(byId("target"), [["All outputs", ""], ...outputs.map(({ name }) => [name, name])]);
  byId("token-field").hidden = control !== "token";
}

export function describe(outputs) {
  const running = outputs.map((output) => output.pattern).filter(Boolean);
  byId("override").hidden = !running.length;
  setText(byId("override-left"), `Ends in ${Math.max(0, ...running.map((pattern) => pattern.remaining_s))} s`);
  for (const button of buttons) {
    button.setAttribute("aria-pressed", running.some((pattern) => pattern.kind === button.dataset.pattern));
  }
}
