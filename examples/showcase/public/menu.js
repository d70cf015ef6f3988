const form = document.querySelector('form');
const notice = document.querySelector('output');

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const body = new URLSearchParams(new FormData(form, event.submitter));
  const response = await fetch('/orders', { method: 'POST', body });
  notice.value = response.ok ? '' : (await response.json()).error;
});

const socket = new WebSocket(`${location.origin.replace('http', 'ws')}/orders/live`);

socket.addEventListener('message', ({ data }) => {
  const { dish, table } = JSON.parse(data);
  const item = document.createElement('li');
  item.textContent = `Table ${table}: ${dish}`;
  document.querySelector('ul').append(item);
});

socket.addEventListener('close', () => {
  notice.value = 'The connection to the kitchen was lost. Reload the page.';
});
