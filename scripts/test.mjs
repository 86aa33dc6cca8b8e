import { getReady, runVitest } from './ready.mjs';

getReady();
runVitest(process.argv.slice(2));
