import { Get, render, Server } from 'tagliatelle';
import { findMember, Member } from '../../work/member.js';

void render(
  <Server>
    <Get path="/member" schema={{ response: { 200: Member } }} handler={findMember} />
  </Server>,
);
