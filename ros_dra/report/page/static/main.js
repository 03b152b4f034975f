// The page holds either a token for a live run, or a finished run.

async function openReport(packedReplay) {
  const replay = await unpackReplay(packedReplay);
  (await View.open(replay.setting)).replay(replay, "Replay");
}

if (!window.DecompressionStream) showState("This browser is too old for the page");
else if (document.body.dataset.token) new Live(document.body.dataset.token);
else openReport(byId("replay").textContent);
