// How fast C programs are checked, once they are compiled, and TypeScript programs.
import { attachChecker } from "../packages/check/dist/index.js";
import { createBoard } from "../packages/core/dist/index.js";
import { compileProgram, loadProgram } from "../packages/firmware/dist/index.js";
import { mimxrt1060Evk } from "../vendors/nxp/dist/index.js";
import { bareNode, buildImage, cachedev, checkFirmware, compare, here, qemu, scratch } from "./support.mjs";

/** Twice the data cache, so that lines are filled and evicted all the time. */
const WORDS = 16_384;
const ROUNDS = 32;
const TURNS = 5;
const LINE = { file: "firmware.mjs", line: 1 };

function underChecker(board, locate, work) {
  const checker = attachChecker(board, { locate });
  work();
  const finding = checker.findings().find(({ severity }) => severity === "error");
  if (finding) throw new Error(`the measured program has a finding: ${finding.message}`);
}

/** With no `locate`, the checker finds the program's lines by stack traces. */
function throughApi(locate) {
  const board = createBoard(mimxrt1060Evk);
  const { address } = board.allocate("ocram2", 4 * WORDS, { align: 32 });
  underChecker(board, locate, () => {
    for (let round = 0; round < ROUNDS; round++) {
      for (let index = 0; index < WORDS; index++)
        board.cpu.write32(address + 4 * index, board.cpu.read32(address + 4 * index) + index);
    }
  });
}

const throughApiToldItsLine = () => throughApi(() => LINE);

function forAccesses({ value, detail }) {
  return { value, detail: `${detail}, for ${(2 * WORDS * ROUNDS).toLocaleString("en")} accesses` };
}

/** One board for each turn, with accesses.c loaded. */
async function loadAccesses() {
  const defines = [`WORDS=${WORDS}`, `ROUNDS=${ROUNDS}`];
  const program = await compileProgram([here("accesses.c")], { defines, cacheFolder: scratch("compiled") });
  const loaded = [];
  while (loaded.length <= TURNS) {
    const board = createBoard(mimxrt1060Evk);
    loaded.push({ board, firmware: await loadProgram(program, board) });
  }
  return loaded;
}

export default [
  {
    name: "c/small",
    work: "`check` of a small C program that was compiled before",
    against: "`node -e 0`",
    atMost: 15,
    measure() {
      const options = { cwd: here("..", "examples", "c", "uart"), status: 1 };
      return compare(
        () => cachedev(["check", "--board", "mimxrt1060_evk", "uart_rx.c", "test.c"], options),
        bareNode,
        11,
      );
    },
  },
  {
    name: "c/workload",
    work: "`check` of the workload as a C program, 400 rounds, with eDMA",
    against: "QEMU on its image, without",
    atMost: 15,
    measure() {
      const image = buildImage("workload.c", "ROUNDS=400");
      return compare(
        () => checkFirmware(["-DROUNDS=400", "-DEDMA", here("workload.c")]),
        () => qemu(image),
        3,
      );
    },
  },
  {
    name: "c/cache-switches",
    work: "a C program that switches the data cache off and on 1,000 times",
    against: "`node -e 0`",
    atMost: 40,
    measure: () => compare(() => checkFirmware([here("cache-switches.c")]), bareNode, 5),
  },
  {
    name: "c/accesses",
    work: "word accesses a second from C",
    against: "from TypeScript that is told its line",
    atLeast: 0.25,
    async measure() {
      const loaded = await loadAccesses();
      const throughC = () => {
        const { board, firmware } = loaded.pop();
        underChecker(board, firmware.locate, () => firmware.run());
      };
      const { value, detail } = compare(throughC, throughApiToldItsLine, TURNS);
      return forAccesses({ value: 1 / value, detail });
    },
  },
  {
    name: "typescript/accesses",
    work: "word accesses from TypeScript, with lines from stack traces",
    against: "the same, told its line",
    measure: () => forAccesses(compare(() => throughApi(undefined), throughApiToldItsLine, 1)),
  },
];
