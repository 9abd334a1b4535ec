// Sends the station's steps one at a time, and each until it is answered.
// A step is kept in the browser until then, so a reload sends it again. Its key lets the server take it only once.

(() => {
  // A second Enter this soon is a bounce, or a scanner that ends with two.
  const BOUNCE_MS = 250;
  const TIMEOUT_MS = 20000;
  const LONGEST_WAIT_S = 10;

  const form = () => document.getElementById("step");
  const connection = document.getElementById("connection");
  const printing = document.querySelector("#printing select");
  const prefix = `reelsite-step:${form().dataset.user}:${location.pathname}:`;
  const earlyScans = [];
  let busy = false;
  let sending = "";
  let lastEnter = -Infinity;
  let wake = () => {};

  // A browser may refuse storage. The station then still retries for as long as the page is open.
  function stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }

  function say(words) {
    connection.textContent = words;
    connection.hidden = !words;
  }

  function sound(pitch, seconds) {
    const audio = (sound.context ??= new AudioContext());
    const tone = new OscillatorNode(audio, { frequency: pitch, type: "square" });
    tone.connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + seconds);
  }

  function alarm() {
    navigator.vibrate?.([300, 100, 300]);
    sound(180, 0.8);
  }

  async function answerTo(step) {
    for (let attempt = 1; ; attempt++) {
      let wait = attempt;
      try {
        const token = form().elements.csrfmiddlewaretoken.value;
        const body = new URLSearchParams({ ...step, csrfmiddlewaretoken: token });
        const response = await fetch(location.pathname, { method: "POST", body, signal: AbortSignal.timeout(TIMEOUT_MS) });
        const page = new DOMParser().parseFromString(await response.text(), "text/html");
        if (page.getElementById("step")) return page;
        if (response.redirected) return location.assign(response.url); // to the login, and then back here
        if (response.status === 403 && (await renewToken())) continue;
        if ([400, 403, 404].includes(response.status) || (response.status === 500 && attempt > 2)) return null;
        wait = Number(response.headers.get("Retry-After")) || wait;
        say("Not recorded yet: the server is busy. It is kept, and will be sent again.");
      } catch {
        say("Not recorded yet: no connection. It is kept, and will be sent again.");
      }
      await new Promise((resolve) => {
        wake = resolve;
        setTimeout(resolve, 1000 * Math.min(wait, LONGEST_WAIT_S));
      });
    }
  }

  // Logging in again in another tab makes this page's token old.
  async function renewToken() {
    const response = await fetch(location.pathname);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const token = page.querySelector("[name=csrfmiddlewaretoken]");
    if (!response.ok || !token || renewToken.tried) return false;
    form().elements.csrfmiddlewaretoken.value = token.value;
    return (renewToken.tried = true);
  }

  async function send(step) {
    busy = true;
    sending = step.entry;
    form().dataset.sending = "";
    stored((storage) => storage.setItem(prefix + step.key, JSON.stringify(step)));
    const page = await answerTo(step);
    if (page === undefined) return;
    stored((storage) => storage.removeItem(prefix + step.key));
    busy = renewToken.tried = false;
    delete form().dataset.sending;
    if (!page) {
      say("Not recorded: the server would not take it. Tell the desk what you cut.");
      return alarm();
    }
    say("");
    show(page);
    // The cutter must read a refusal, or a miscut's question, before anything else is sent.
    if (form().querySelector(".alarm, .miscut")) earlyScans.length = 0;
    if (earlyScans.length) await send({ ...filledIn(), entry: earlyScans.shift(), early: "on" });
  }

  function show(page) {
    const typing = form().elements.entry.value; // a scan may be half-way in
    form().replaceWith(page.getElementById("step"));
    document.getElementById("labels").replaceWith(page.getElementById("labels"));
    form().elements.entry.value = typing;
    const reel = form().elements.reel?.value;
    history.replaceState(null, "", reel ? `?reel=${reel}` : location.pathname);
    focus();
    window.scrollTo(0, 0);
    if (form().querySelector(".alarm, .miscut")) alarm();
    else if (form().querySelector(".notice.success")) sound(1200, 0.08);
    print();
  }

  function print() {
    const labels = document.getElementById("labels");
    if (!labels.children.length || printing.value === "none") return;
    labels.dataset.size = printing.value;
    window.print();
  }

  const filledIn = (button) => Object.fromEntries(new FormData(form(), button));
  const focus = () => form().querySelector("[autofocus]").focus({ preventScroll: true });

  document.addEventListener("submit", (event) => {
    if (event.target !== form()) return;
    event.preventDefault();
    const step = filledIn(event.submitter);
    const bare = !step.entry.trim() && !step.command;
    const bounced = bare && event.timeStamp - lastEnter < BOUNCE_MS;
    lastEnter = event.timeStamp;
    form().elements.entry.value = "";
    // A double scan must not replace the answer to the first.
    if (bounced || (busy && step.entry && step.entry === sending)) return;
    if (!busy) send(step);
    else if (step.entry.trim()) earlyScans.push(step.entry);
    else if (connection.hidden) say("Wait for the screen, then press again.");
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.repeat) event.preventDefault();
    if (event.key === "Escape") form().querySelector("[value='.BACK']")?.click();
    // A scan goes to its box wherever the cutter last touched the screen.
    const typed = event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
    const command = event.key === "." && !event.target.value;
    if (command || (typed && !event.target.matches("#step input"))) form().elements.entry.focus();
  });

  window.addEventListener("online", () => wake());

  printing.value = stored((storage) => storage.getItem("reelsite-labels")) ?? printing.value;
  printing.parentElement.hidden = false;
  printing.addEventListener("change", () => {
    stored((storage) => storage.setItem("reelsite-labels", printing.value));
    focus();
  });

  (async () => {
    const kept = stored((storage) => Object.entries(storage).filter(([name]) => name.startsWith(prefix)));
    for (const [, step] of kept ?? []) await send(JSON.parse(step));
  })();
})();
