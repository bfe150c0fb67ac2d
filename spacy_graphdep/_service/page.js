"use strict";

const [form, text, message, pictures] = ["form", "text", "status", "pictures"].map((id) =>
  document.getElementById(id),
);
let underWay = new AbortController();

function say(words, failed = false) {
  message.textContent = words;
  message.classList.toggle("failed", failed);
}

async function draw(signal) {
  const response = await fetch("parse", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ text: text.value, format: "html" }),
    signal,
  });
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw new Error(answer.detail ?? response.statusText);
  }
  // The server has escaped the text.
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  pictures.replaceChildren(...page.body.children);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  underWay.abort();
  underWay = new AbortController();
  say("Parsing…");
  try {
    await draw(underWay.signal);
    say(pictures.querySelector("section") ? "" : "The text has no words.");
  } catch (error) {
    if (error.name !== "AbortError") {
      pictures.replaceChildren();
      say(`Not parsed: ${error.message}`, true);
    }
  }
});

text.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
