import { expect, it } from '@jest/globals';
import { describeInBrowser, openPage } from '../../../test/support/browser.js';
import { atEnd, startDesk } from './desk.js';

describeInBrowser('the page', () => {
  it('signs in, shows a ticket as it arrives, and takes markup for text', async () => {
    const { origin, addUser, signIn } = await startDesk();
    const { email, password } = await addUser('acme', 'agent');
    const page = await openPage();
    atEnd(() => page.close());
    page.setDefaultTimeout(60_000);

    await page.goto(`${origin}/t/acme`);
    await page.getByLabel('Email').fill(email);
    await page.getByLabel('Password').fill('wrong');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByText('Wrong email or password').waitFor();
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByText('Live').waitFor();
    expect(await page.evaluate('document.cookie')).toBe('');

    const customer = await signIn('acme', 'customer');
    await customer.open('<b>On fire</b>');
    expect(await page.getByRole('listitem').textContent()).toBe(
      '#1 <b>On fire</b> (customer@example.com, open)',
    );

    await customer.attach(1, '<i>ragù.html', '<h1>Smoke</h1>');
    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: '<i>ragù.html' }).click();
    expect((await download).suggestedFilename()).toMatch(/ragù\.html$/);

    await page.getByLabel('Subject').fill('From the page');
    await page.getByRole('button', { name: 'Open a ticket' }).click();
    await page.getByText('#2 From the page').waitFor();
    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByLabel('Email').waitFor();
  }, 180_000);
});
