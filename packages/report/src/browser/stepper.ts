// The HTML report's only script. It is copied into the page, so it imports nothing.

const KEY_MOVES = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
]);

const all = (root: ParentNode, selector: string): HTMLElement[] => [
  ...root.querySelectorAll<HTMLElement>(selector),
];

/** Shows one frame of a witness at a time. */
class Stepper {
  readonly finding: HTMLDetailsElement;
  private readonly frames: HTMLElement[];
  private readonly jumps: HTMLElement[];
  private readonly moves: HTMLElement[];
  private index = 0;

  constructor(readonly root: HTMLElement) {
    this.finding = root.closest("details")!;
    this.frames = all(root, ".frame");
    this.jumps = all(root, "[data-jump]");
    this.moves = all(root, "[data-move]");
    this.jumps.forEach((button, index) => button.addEventListener("click", () => this.go(index)));
    for (const button of this.moves)
      button.addEventListener("click", () => this.move(Number(button.dataset.move)));
    root.classList.add("live");
    this.draw();
  }

  /** How many pixels of its finding's height are on the screen. */
  get exposure(): number {
    if (!this.finding.open) return 0;
    const { top, bottom } = this.finding.getBoundingClientRect();
    return Math.min(bottom, window.innerHeight) - Math.max(top, 0);
  }

  move(distance: number): void {
    this.go(this.index + distance);
  }

  private go(index: number): void {
    const frame = this.frames[index];
    if (!frame) return;
    const focusFollows = document.activeElement === this.jumps[this.index];
    this.index = index;
    this.draw();
    if (focusFollows) this.jumps[index]!.focus();
    this.revealLine();
    this.root.querySelector(".announcer")!.textContent = frame.querySelector(".narration")!.textContent;
  }

  private draw(): void {
    const { index, frames } = this;
    const step = frames[index]!.dataset.step!;
    frames.forEach((frame, other) => frame.classList.toggle("current", other === index));
    this.jumps.forEach((button, other) => (button.ariaCurrent = other === index ? "step" : null));
    // A button that is really disabled would lose the keyboard's focus.
    for (const button of this.moves)
      button.ariaDisabled = String(!frames[index + Number(button.dataset.move)]);
    for (const line of all(this.root, "[data-steps]"))
      line.classList.toggle("current", line.dataset.steps!.split(" ").includes(step));
  }

  /** Scrolls the listing alone: `scrollIntoView` would move the page too. */
  private revealLine(): void {
    const line = this.root.querySelector<HTMLElement>(".code.current");
    const listing = line?.parentElement;
    if (listing) listing.scrollTop = line.offsetTop - (listing.clientHeight - line.offsetHeight) / 2;
  }
}

const steppers = all(document, ".stepper").map((root) => new Stepper(root));

/** The stepper that has the focus, or else the one that fills most of the screen. */
function stepperInUse(): Stepper | undefined {
  const visible = steppers.filter(({ exposure }) => exposure > 0).sort((a, b) => b.exposure - a.exposure);
  return visible.find(({ finding }) => finding.contains(document.activeElement)) ?? visible[0];
}

document.addEventListener("keydown", (event) => {
  const distance = KEY_MOVES.get(event.key);
  const taken = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  // A wide table needs the keys to scroll.
  if (distance === undefined || taken || document.activeElement?.matches(".table")) return;
  const stepper = stepperInUse();
  if (!stepper) return;
  event.preventDefault();
  stepper.root.scrollIntoView({ block: "nearest" });
  stepper.move(distance);
});
