// npm runs this before it packs, after it installs from git, and when npx links this folder.
import { build } from './ready.mjs';

build();
