declare module "virtual:tutorial" {
  const chapters: import("./chapter.ts").Chapter[];
  export default chapters;
}
