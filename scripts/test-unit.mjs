// The unit tests import the source, so they need no build.
import { install, runVitest } from './ready.mjs';

install();
runVitest(['--project', 'unit', ...process.argv.slice(2)]);
