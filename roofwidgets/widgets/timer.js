// Sends a beat while `running`. The page keeps the time, so it works where threads do not.

/** @type {number | undefined} One timer, however many views the widget has. */
let timer;
let views = 0;

/** @param {{model: import("./dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model }) {
  function restart() {
    clearInterval(timer);
    if (views && model.get("running")) {
      timer = setInterval(() => model.send({}), 1000 * model.get("seconds"));
    }
  }
  views += 1;
  model.on("change:running", restart);
  restart();
  return () => {
    views -= 1;
    model.off("change:running", restart);
    restart();
  };
}
