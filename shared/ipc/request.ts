import { z } from 'zod';
import { Url } from '../url.ts';

export interface Request<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  readonly schema: Schema;
  /** Carries the type only. */
  readonly result?: () => Result;
}

/** Declares a request: `request(schema).returns<Result>()`. */
export function request<Schema extends z.ZodType>(
  schema: Schema,
): { returns: <Result = void>() => Request<Schema, Result> } {
  return { returns: () => ({ schema }) };
}

export const noArguments: z.ZodUndefined = z.undefined();

/** The renderer sends text, and the handler gets a valid Url. */
export const urlArgument: z.ZodType<Url, string> = z
  .string()
  .max(65_536)
  .transform((text, context) => {
    const url = new Url(text);
    if (url.problem) context.addIssue({ code: 'custom', message: url.problem });
    return url;
  });
