// Joins each widget's script, as its `initialize`: see script.py.

// anywidget 0.11 gives a script two seconds to load. On a busy page it can take longer, and the
// widget then ignores the kernel for ever. If so, listen the plain way and ask what was missed.
// This leans on private parts of anywidget, which tests/browser/test_no_kernel.py pins.
/** @param {import("./dom.js").LiveModel} model */
async function recoverIfLate(model) {
  const widget = await model.widget_manager.get_model(model.get("_id"));
  try {
    await widget._handle_comm_msg?.({ content: { data: { method: "none" } } });
  } catch {
    let plain = Object.getPrototypeOf(widget);
    while (plain._handle_comm_msg === widget._handle_comm_msg) plain = Object.getPrototypeOf(plain);
    widget.comm?.on_msg(plain._handle_comm_msg.bind(widget));
    widget.comm?.send({ method: "request_state" }, {});
  }
}

/** @param {{model: import("./dom.js").LiveModel}} widget */
export function initialize({ model }) {
  // Not awaited, since the widget is not ready until this returns. It fails if the widget closes.
  recoverIfLate(model).catch(() => {});
}

/**
 * anywidget drops the listener with which a view follows its widget's classes. This restores it.
 * @param {(view: any) => unknown} draw The script's own `render`.
 */
export function withClasses(draw) {
  /** @param {{model: import("./dom.js").Model, el: HTMLElement}} view */
  return (view) => {
    const { model, el } = view;
    const follow = () => {
      el.classList.remove(...[...el.classList].filter((name) => name.startsWith("rw-")));
      el.classList.add(...model.get("_dom_classes"));
    };
    // A recording has no such trait, since its player sets the classes.
    if (model.get("_dom_classes")) follow();
    model.on("change:_dom_classes", follow);
    return draw(view);
  };
}
