import { refuse, type Result } from '@millrace/contracts';
import type { CompileOptions, Expression, UnaryTests } from './api';

export function compileExpression(text: string, options?: CompileOptions): Result<Expression> {
  return refuse('internal', 'FEEL_NOT_BUILT', `No compiler yet for ${text} ${typeof options}.`);
}

export function compileUnaryTests(text: string, options?: CompileOptions): Result<UnaryTests> {
  return refuse('internal', 'FEEL_NOT_BUILT', `No compiler yet for ${text} ${typeof options}.`);
}
