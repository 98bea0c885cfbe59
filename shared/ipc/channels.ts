export const REQUEST_CHANNEL = 'wherry:request';
export const EVENT_CHANNEL = 'wherry:event';
