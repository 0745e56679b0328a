export const DEFAULT_NAME = 'delay';

/** A name is a folder's too, so it has no slash and doesn't start with a dot. */
export const isModelName = (text: string): boolean => /^[a-z0-9][\w.-]{0,63}$/i.test(text);
