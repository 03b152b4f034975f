// Ask before a command is sent. It resolves to whether the answer was yes.

function ask(question, meaning, ...fields) {
  const dialog = byId("question");
  setText(byId("question-title"), question);
  setText(byId("question-meaning"), meaning);
  byId("question-fields").replaceChildren(...fields);
  byId("question-cancel").onclick = () => dialog.close();
  // The second half of a double click must not answer a question that the first half asked.
  byId("question-send").onclick = (event) => event.detail < 2;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "send");
  });
}

function field(label, attributes) {
  const input = Object.assign(element("input"), attributes);
  return [element("label", "", input, label), input];
}
