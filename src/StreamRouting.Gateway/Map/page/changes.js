// Sends changes to the gateway, asks for its API key when that is needed, and says how they went.
import { ask } from "./api.js";
import { byId, show } from "./dom.js";

const NOTICE_MS = 8000;
let key = sessionStorage.getItem("key") ?? "", asking, noticeTimer;

export function notice(text, style = "") {
  byId("notice").className = style;
  show("notice", text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => show("notice"), NOTICE_MS);
}

/** Resolves to whether a key was given. It is kept until the tab is closed. */
export function askForKey(note = "It is kept until you close this tab.") {
  return asking ??= new Promise(resolve => {
    const dialog = byId("key-dialog");
    show("key-note", note);
    dialog.returnValue = "";
    dialog.addEventListener("close", () => {
      asking = undefined;
      if (dialog.returnValue === "use") sessionStorage.setItem("key", key = byId("key").value);
      resolve(dialog.returnValue === "use");
    }, { once: true });
    dialog.showModal();
  });
}

/** Gives the answer if the change was taken. */
export async function change(path, query, request) {
  try {
    return await ask(path, query, { ...request, headers: { "Content-Type": "application/json", "X-Api-Key": key } });
  } catch (error) {
    if (error.status === 401 && await askForKey(key ? "That key was not accepted." : undefined)) return change(path, query, request);
    notice(error.message, "error");
  }
}

/** Does a button's work with the button disabled, so that a double click does it once. */
export async function once(button, work) {
  if (button.disabled) return;
  button.disabled = true;
  try {
    return await work();
  } finally {
    button.disabled = false;
  }
}
