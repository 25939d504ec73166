// The session decides everything. This page shows its scenes, says when a cue's frame was shown,
// and passes on the keys. Whatever it is sent is shown as text, never as markup.

import { draw } from "./draw.js";

const KEYS = {
  " ": "continue",
  Enter: "continue",
  p: "pause",
  l: "again",
  0: "reset",
  ArrowLeft: "left",
  ArrowRight: "right",
  ArrowUp: "up",
  ArrowDown: "down",
};
const REPLACED = 4000;
const TO_CONFIRM = 2000; // ms

const find = (selector) => document.querySelector(selector);
const role = location.hash === "#watch" ? "watch" : "person";
const socket = new WebSocket(`ws://${location.host}${location.pathname}${role}`);
let scene = null;
let isDue = false;
let words = "";
let lastMark = 0;
let lastSound = null;
let stopAsked = -Infinity;
let audio = null;
let presence = "";

function send(message) {
  if (role === "person" && socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

function element(tag, textContent) {
  return Object.assign(document.createElement(tag), { textContent });
}

function write({ screen, title, lines, prompt, status, details }) {
  const rows = details?.rows ?? [];
  if (performance.now() < stopAsked + TO_CONFIRM) prompt = "Press Q again to end the session.";
  const latest = JSON.stringify([screen, title, lines, prompt, status, rows]);
  if (latest === words) return;
  words = latest;
  document.body.dataset.screen = screen;
  find("h1").textContent = title;
  find("#lines").replaceChildren(...lines.map((line) => element("p", line)));
  find("dl").replaceChildren(...rows.flatMap(([term, text]) => [element("dt", term), element("dd", text)]));
  find("#prompt").textContent = prompt;
  find("#status").textContent = status;
}

function redraw() {
  if (isDue || !scene) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    write(scene);
    draw(find("canvas"), scene, scene.screen === "message" ? find("#lines").getBoundingClientRect().bottom : 0);
    const drawn = scene;
    // What is drawn now reaches the screen as the next frame begins.
    requestAnimationFrame((time) => appeared(drawn, time));
  });
}

function appeared(drawn, time) {
  if (drawn.mark && drawn.mark !== lastMark) {
    lastMark = drawn.mark;
    send({ shown: drawn.mark, at: time / 1000 });
  }
  dispatchEvent(new CustomEvent("scene", { detail: { scene: drawn, time } }));
}

// Only a voice of this machine speaks: the browser would send the words of any other away.
function sound([number, speech]) {
  const isNew = lastSound !== null && number > lastSound;
  lastSound = Math.max(number, lastSound ?? 0);
  if (!isNew || role !== "person") return;
  const voice = window.speechSynthesis?.getVoices().find((each) => each.localService && each.lang.startsWith("en"));
  if (speech && voice) {
    speechSynthesis.cancel();
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(speech), { voice }));
  } else if (audio) {
    const tone = new OscillatorNode(audio, { frequency: 800 });
    tone.connect(new GainNode(audio, { gain: 0.1 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + 0.07);
  }
}

function askToStop() {
  const isConfirmed = performance.now() < stopAsked + TO_CONFIRM;
  stopAsked = isConfirmed ? -Infinity : performance.now();
  if (isConfirmed) send({ key: "stop" });
  redraw();
  setTimeout(redraw, TO_CONFIRM);
}

addEventListener("keydown", (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isScrolling = key.startsWith("Arrow") && scene?.screen !== "run";
  if (event.ctrlKey || event.metaKey || event.altKey || isScrolling) return;
  if (event.repeat && !key.startsWith("Arrow")) return;
  audio ??= new AudioContext(); // a browser allows sound only after a key
  tellPresence();
  if (Object.hasOwn(KEYS, key)) send({ key: KEYS[key] });
  else if (key === "q") askToStop();
  else if (key === "r" && scene?.details?.rows) open("report.html", "_blank", "noopener");
  else if (key !== "f") return;
  else if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
  event.preventDefault();
});

// No trial runs without sound: someone whose eyes are closed would never be told to open them.
function tellPresence() {
  if (!scene) return;
  const muted = !audio && (scene.screen === "run" || scene.title === "Pause");
  const message = { hidden: document.hidden, muted };
  if (JSON.stringify(message) === presence) return;
  presence = JSON.stringify(message);
  send(message);
  // Hands that are busy imagining press no key, and the screen must not go to sleep.
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

addEventListener("resize", redraw);
document.addEventListener("visibilitychange", tellPresence);
socket.addEventListener("message", (event) => {
  const message = JSON.parse(event.data);
  if ("ping" in message) return send({ pong: message.ping, at: performance.now() / 1000 });
  scene = message.scene;
  tellPresence();
  sound(scene.sound);
  redraw();
});
socket.addEventListener("close", (event) => {
  const ended = { screen: "message", shapes: [], status: "", prompt: "", mark: 0 };
  if (scene?.screen === "result") {
    scene = { ...scene, prompt: "The session is over. The terminal says where its files are." };
  } else if (event.code === REPLACED) {
    scene = { ...ended, title: "Open in another tab", lines: ["Reload to go on in this one."] };
  } else {
    const lines = ["Reload to go on. If the session has ended, the terminal says why."];
    scene = { ...ended, title: "Not connected", lines };
  }
  redraw();
});
