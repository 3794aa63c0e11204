// Starts the command on the thread that main.js makes for it.
const { entries } = require("./launch.cjs");

/** As Node does for a module that waits for what can no longer come. */
function reportStall() {
  process.exitCode = 13;
}

process.on("exit", reportStall);
entries["command-thread"]()
  .then(({ runCommand }) => runCommand(process.argv.slice(2)))
  .then(() => process.off("exit", reportStall));
