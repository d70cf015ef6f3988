import { Events, Get, render, Server } from 'tagliatelle';
import { ticks } from '../../work/ticks.js';

void render(
  <Server>
    <Get path="/ticks" handler={() => <Events source={ticks()} />} />
  </Server>,
);
