// What Django's message catalogue, /messages.js, gives every page.
declare function gettext(message: string): string;
declare function interpolate(template: string, values: object, named: boolean): string;
