module.exports = { name: 'Millrace', script: './client.js' };
