/**
 * Every answer is paid as given: draws wallets, networks and destinations, and has LDK's own router pay each
 * answer with ample remote balances. Exits 1 if one fails. Needs Rust.
 *
 *     npm run bench:paid -- [--draws 1000] [--seed 1001] [--only INDEX] [--show-under 0.9]
 *
 * `--only` prints one draw in full. `--show-under` also lists the answers under that share of their ceiling,
 * but for those that the default floor may have lowered.
 * Seeds under 1000 are for tuning.
 */
import { parseArgs } from "node:util";
import { refuse, wholeNumber } from "../support/flags.js";
import { Judge } from "../support/judge.js";
import { describeAnswer } from "../support/outcome.js";
import { drawAt } from "./draws.js";
import { describeDraw, shareOfMost, summary } from "./report.js";
import { type Answer, tryDraw } from "./trial.js";

const { values: flags } = parseArgs({
  options: {
    draws: { type: "string", default: "1000" },
    seed: { type: "string", default: "1001" },
    only: { type: "string" },
    "show-under": { type: "string", default: "0" },
  },
});
const seed = wholeNumber("seed", flags.seed, 0);
const indexes =
  flags.only === undefined
    ? [...Array(wholeNumber("draws", flags.draws, 1, 1e6)).keys()]
    : [wholeNumber("only", flags.only, 0)];
const shownShare = Number(flags["show-under"]);
if (!(shownShare >= 0 && shownShare <= 1)) refuse("--show-under takes a share from 0 to 1.");

const judge = new Judge();
const answers: Answer[] = [];
for (const index of indexes) {
  const draw = drawAt(seed, index);
  const trial = await tryDraw(judge, draw).catch((cause: unknown) => {
    throw new Error(`Draw ${index} of seed ${seed} could not be tried.`, { cause });
  });
  answers.push(...trial.answers);
  if (flags.only !== undefined) console.log(describeDraw(draw, trial));
  for (const answer of trial.answers) {
    const what = `draw ${index}, ${answer.question}, ${draw.kind}, ${draw.wallet.length} channels`;
    if (answer.fault) console.log(`FAILED ${what}: ${answer.fault}`);
    else if (answer.question !== "maximum" && shareOfMost(answer) < shownShare)
      console.log(`low ${what}: ${describeAnswer(answer.estimate)}`);
  }
}
judge.close();

const failures = answers.filter((answer) => answer.fault).length;
console.log(`\n${indexes.length} draws of seed ${seed}\n\n${summary(answers)}\n`);
console.log(
  "A quote's ceiling is the amount asked for. The fee buffer is paid only in the draws where it is promised.",
);
console.log(
  failures === 0 ? "met: every answer is paid as given" : `MISSED: ${failures} answers are not paid as given`,
);
process.exitCode = failures === 0 ? 0 : 1;
