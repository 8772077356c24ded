const hotset = require('hotset');

import('./work.mjs').then(async ({ prepare }) => {
  console.log(JSON.stringify(await prepare(hotset)()));
});
