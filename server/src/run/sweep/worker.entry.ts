// Piscina starts its threads from `worker.js` beside its own code, which here is our bundles' folder.
import "../../../../node_modules/piscina/dist/worker.js";
