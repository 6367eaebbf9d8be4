// Starts the page of `trace --html`, which has every diagram drawn already. It follows stepper.js in the page.
// @ts-check

{
  /**
   * `diagramsOfSteps[step][view][unfolded]` is an index into `diagrams`, and a diagram's `pieces` are indices too.
   * @type {{title: string, run: Run, notice: ?string, firstShown: number, showsPlumbing: boolean, pieces: string[],
   *         diagrams: {pieces: number[], size: number[]}[], diagramsOfSteps: Record<string, number>[][]}}
   */
  const data = JSON.parse(byId("data").textContent ?? "");

  /** @type {DrawDiagram} */
  const drawDiagram = (step, showsPlumbing, unfolded) => {
    const choices = data.diagramsOfSteps[step][Number(showsPlumbing)];
    const { pieces, size } = data.diagrams[choices[unfolded] ?? choices.nothing];
    return { svg: pieces.map((piece) => data.pieces[piece]).join(""), size };
  };

  byId("controls").prepend(element("h1", "", data.title));
  inputById("plumbing").checked = data.showsPlumbing;
  // `page.html#12` opens at step 12.
  const step = Number.parseInt(location.hash.slice(1), 10) || data.firstShown + 1;
  new Stepper().load(data.run, drawDiagram, data.notice, step - 1);
}
