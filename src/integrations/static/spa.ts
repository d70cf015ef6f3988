import type { FastifyRequest } from 'fastify';
import { ancestorsOf, isKind, joinUrl, type Plan } from '../seam';
import type { StaticProps } from './props';

// Not every dot marks a file: /users/ada.lovelace and /releases/1.2 are pages.
const ASSET_EXTENSIONS = new Set(
  `js mjs cjs jsx ts tsx css scss map wasm json webmanifest xml yaml yml txt csv md html htm php
   png jpg jpeg gif webp avif svg ico bmp tif tiff heic woff woff2 ttf otf eot
   mp3 mp4 m4a m4v mov ogg ogv wav flac webm vtt m3u8 pdf doc docx xls xlsx ppt pptx epub
   zip gz br tar tgz 7z rar bin exe dmg apk iso sql bak log`.split(/\s+/),
);

/** The page that a single-page app starts from, as a path beneath the root. */
export function pageOf({ spa, index }: StaticProps): string | undefined {
  if (!spa) return undefined;
  return (spa === true ? undefined : spa.index) ?? ([index].flat()[0] || 'index.html');
}

/** Tells whether a request that found no file beneath `url` is for one of the app's pages. */
export function pageMatcher(
  { spa }: StaticProps,
  url: string,
  plan: Plan,
): (request: FastifyRequest) => boolean {
  const given = typeof spa === 'object' ? spa.exclude : undefined;
  const excluded = (given ?? apiPrefixes(url, plan)).map((prefix) => joinUrl(prefix).split('/'));
  return (request) => {
    const segments = joinUrl(request.url.split('?', 1)[0] as string).split('/');
    const isExcluded = excluded.some((prefix) => startsWith(segments, prefix));
    return !isExcluded && !namesFile(segments) && isNavigation(request);
  };
}

/** The prefixes beneath `url` that the tree gives its routes. A folder called api counts as one. */
function apiPrefixes(url: string, { routes }: Plan): string[] {
  const prefixes = routes.flatMap((route) => [
    ...ancestorsOf(route)
      .filter((node) => isKind(node, 'group', 'routes'))
      .map((node) => node.url),
    ...(/^.*?\/api(?=\/|$)/.exec(route.url) ?? []),
  ]);
  // One that ends in a parameter would take in every page.
  return [...new Set(prefixes)].filter(
    (prefix) => prefix.startsWith(`${url}/`) && /\/[^:*]/.test(prefix.slice(url.length)),
  );
}

function startsWith(segments: string[], prefix: string[]): boolean {
  return prefix.every((part, at) => (part[0] === ':' ? at in segments : part === segments[at]));
}

function namesFile(segments: string[]): boolean {
  const extension = /\.(\w+)$/.exec(segments.at(-1) ?? '')?.[1]?.toLowerCase();
  const isHidden = segments.some((segment) => /^(?:\.|%2e)/i.test(segment));
  return isHidden || ASSET_EXTENSIONS.has(extension ?? '');
}

/** A browser asks for HTML by name only when it loads a page. Scripts and API clients take anything. */
function isNavigation({ headers }: FastifyRequest): boolean {
  return (headers.accept ?? '').split(',').some((range) => {
    const [type, ...parameters] = range.split(';').map((part) => part.trim().toLowerCase());
    return type === 'text/html' && !parameters.some((each) => /^q=0(?:\.0*)?$/.test(each));
  });
}
