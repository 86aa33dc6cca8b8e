/** The text is not JUEL. The message continues the words "This JUEL". */
export class JuelSyntaxError extends Error {}

/** Ends an evaluation. Unlike in FEEL, an error is never a value. */
export class JuelFailure extends Error {}
