const base = location.pathname.replace(/\/$/, '');
const $ = (selector) => document.querySelector(selector);

async function call(method, path, body) {
  const response = await fetch(base + path, { method, body });
  if (!response.ok) throw new Error((await response.json()).error);
  return response.status === 204 ? undefined : response.json();
}

const report = (error) => ($('#problem').textContent = error.message);

// What people wrote is only ever set as text.
function rowOf({ id, subject, author, status, attachments }) {
  const row = document.createElement('li');
  row.textContent = `#${id} ${subject} (${author}, ${status})`;
  for (const file of attachments) {
    const link = row.appendChild(document.createElement('a'));
    link.href = `${base}/tickets/${id}/attachments/${file.id}`;
    link.textContent = file.name;
  }
  return row;
}

// One at a time, so that an old list never replaces a newer one.
let refreshing = Promise.resolve();
function refresh() {
  refreshing = refreshing
    .then(() => call('GET', '/tickets'))
    .then((tickets) => $('#tickets').replaceChildren(...tickets.map(rowOf)), report);
  return refreshing;
}

function showDesk(user) {
  $('main').hidden = false;
  $('#user').textContent = `${user.email} (${user.role})`;
  const events = new EventSource(`${base}/tickets/events`);
  for (const name of ['opened', 'changed', 'deleted']) events.addEventListener(name, refresh);
  events.onopen = () => refresh().then(() => ($('#connection').textContent = 'Live'));
  events.onerror = () => ($('#connection').textContent = 'Not connected');
}

function onSubmit(selector, path, then) {
  $(selector).onsubmit = (event) => {
    event.preventDefault();
    $('#problem').textContent = '';
    call('POST', path, new URLSearchParams(new FormData(event.target))).then(then, report);
  };
}

onSubmit('#sign-in', '/session', () => location.reload());
onSubmit('#new-ticket', '/tickets', () => $('#new-ticket').reset());
$('#sign-out').onclick = () => call('DELETE', '/session').then(() => location.reload(), report);

call('GET', '/session').then(showDesk, () => ($('#sign-in').hidden = false));
