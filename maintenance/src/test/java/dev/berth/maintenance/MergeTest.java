package dev.berth.maintenance;

import static dev.berth.maintenance.Site.link;
import static dev.berth.maintenance.Site.remove;
import static dev.berth.maintenance.Site.rename;
import static dev.berth.maintenance.Site.stat;
import static dev.berth.maintenance.Site.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.prt.sim.SimulatedStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MergeTest {
  private static final Credentials USER = Credentials.of(1000, 100);

  private Site site = new Site();
  private FileSystem live = site.fs;
  private FileSystem job;

  /** Makes each file hold "input", and starts the job j from a snapshot of /data. */
  private void start(String... files) {
    Stream.of(files).forEach(name -> write(live, "/data/" + name, "input"));
    site.snapshots().create(VolumePath.of("/data"), "in");
    site.jobs().start("j", List.of("in"));
    job = Site.root(site.jobs().open("j"));
  }

  private List<String> merge() {
    return merge("/data", Credentials.ROOT);
  }

  /** Returns the conflicts, having checked that a second run finds the same and does nothing. */
  private List<String> merge(String target, Credentials user) {
    List<Jobs.Conflict> conflicts = new ArrayList<>();
    site.jobs().merge("j", VolumePath.of(target), user, conflicts::add);
    Map<String, String> files = Site.files(live);
    List<Jobs.Conflict> again = new ArrayList<>();
    assertThat(site.jobs().merge("j", VolumePath.of(target), user, again::add))
        .isEqualTo(new Jobs.Merged(0, 0, 0, conflicts.size()));
    assertThat(again).isEqualTo(conflicts);
    assertThat(Site.files(live)).isEqualTo(files);
    return conflicts.stream()
        .map(it -> it.path() + it.keptAs().map(path -> " -> " + path).orElse(""))
        .toList();
  }

  /** Changes a file in place, as a program does through a mount. */
  static void edit(FileSystem fs, String path, String text) {
    Stat source = write(fs, "/scratch", text);
    fs.edit(stat(fs, path).id(), new FileEdit.Replace(fs.content(source)), Expect.ANY);
    remove(fs, "/scratch");
  }

  private static void set(FileSystem fs, String path, int uid, int mode) {
    fs.setAttributes(stat(fs, path).id(), Attributes.NONE.withUid(uid).withGid(100).withMode(mode));
  }

  /** As in BatchFS: what passes goes in, and what fails is kept under another name and reported. */
  @Test
  void aConflictingMergeAppliesTheRestAndLosesNothing() {
    start("both", "edited", "job-removed", "live-removed", "removed", "theirs");
    Stream.of("/both", "/edited", "/live-removed").forEach(path -> edit(job, path, "job"));
    Stream.of("/clash", "/new/deep/f", "/twin").forEach(path -> write(job, path, "job"));
    Stream.of("/job-removed", "/removed").forEach(path -> remove(job, path));
    Stream.of("both", "job-removed", "theirs")
        .forEach(name -> edit(live, "/data/" + name, "live!"));
    write(live, "/data/clash", "live!");
    write(live, "/data/twin", "job");
    remove(live, "/data/live-removed");

    assertThat(merge())
        .containsExactly(
            "/data/both -> /data/both.conflict-j",
            "/data/clash -> /data/clash.conflict-j",
            "/data/live-removed -> /data/live-removed.conflict-j",
            "/data/job-removed");
    assertThat(Site.files(live))
        .isEqualTo(
            Map.of(
                "/data/both", "live!",
                "/data/both.conflict-j", "job",
                "/data/clash", "live!",
                "/data/clash.conflict-j", "job",
                "/data/edited", "job",
                "/data/job-removed", "live!",
                "/data/live-removed.conflict-j", "job",
                "/data/new/deep/f", "job",
                "/data/theirs", "live!",
                "/data/twin", "job"));
  }

  @Test
  void aConflictIsSettledByMovingTheKeptCopyIntoPlace() {
    start("f");
    edit(job, "/f", "job");
    edit(live, "/data/f", "live");
    write(live, "/data/f.conflict-j", "somebody's");
    assertThat(merge()).containsExactly("/data/f -> /data/f.conflict-j.2");

    rename(live, "/data/f.conflict-j.2", "/data/f");
    assertThat(merge()).isEmpty();
    assertThat(Site.files(live))
        .isEqualTo(Map.of("/data/f", "job", "/data/f.conflict-j", "somebody's"));
  }

  @Test
  void aMarkedNameIsCutToFitBetweenCharacters() {
    String name = "x" + "é".repeat(127);
    start(name);
    write(job, "/" + name, "job");
    write(live, "/data/" + name, "live");
    assertThat(merge()).singleElement().asString().endsWith("/x" + "é".repeat(121) + ".conflict-j");
  }

  @Test
  void directoriesThatEitherSideRemovedKeepWhatTheOtherPutThere() {
    start("gained/deep/old", "gone/old", "gone/other", "quiet/old");
    remove(job, "/gained");
    remove(job, "/quiet");
    write(job, "/gone/sub/new", "job");
    edit(job, "/gone/old", "job");
    write(live, "/data/gained/deep/new", "live");
    remove(live, "/data/gone");

    assertThat(merge()).containsExactly("/data/gone -> /data/gone.conflict-j", "/data/gained/deep");
    assertThat(Site.files(live))
        .containsOnlyKeys(
            "/data/gained/deep/new", "/data/gone.conflict-j/old", "/data/gone.conflict-j/sub/new");
    assertThat(Site.errno(() -> stat(live, "/data/quiet"))).isEqualTo(Errno.ENOENT);
  }

  @Test
  void filesAndDirectoriesChangePlaces() {
    start("directory/deep/f", "file");
    Stream.of("/directory", "/file").forEach(path -> remove(job, path));
    Stream.of("/directory", "/file/f", "/x/f", "/y").forEach(path -> write(job, path, "job"));
    Stream.of("/data/x", "/data/y/f").forEach(path -> write(live, path, "live"));

    assertThat(merge())
        .containsExactly("/data/x -> /data/x.conflict-j", "/data/y -> /data/y.conflict-j");
    assertThat(Site.files(live))
        .containsOnlyKeys(
            "/data/directory",
            "/data/file/f",
            "/data/x",
            "/data/x.conflict-j/f",
            "/data/y/f",
            "/data/y.conflict-j");
  }

  @Test
  void aRenameRemovesTheOldNameOnlyIfTheNewOneGoesIn() {
    start("a", "d/f", "edited");
    rename(job, "/a", "/taken");
    rename(job, "/d", "/e");
    rename(job, "/edited", "/moved");
    write(live, "/data/taken", "live");
    edit(live, "/data/edited", "live");

    assertThat(merge())
        .containsExactly("/data/taken -> /data/taken.conflict-j", "/data/a", "/data/edited");
    assertThat(Site.files(live))
        .containsOnlyKeys(
            "/data/a",
            "/data/e/f",
            "/data/edited",
            "/data/moved",
            "/data/taken",
            "/data/taken.conflict-j");
  }

  @Test
  void hardLinksStayOneFile() {
    write(live, "/data/far/one", "input");
    link(live, "/data/far/one", "/data/away/two");
    link(live, "/data/far/one", "/outside");
    start("z");
    edit(job, "/far/one", "job");
    link(job, "/z", "/a-before-z");
    write(job, "/new/1", "job");
    link(job, "/new/1", "/2");
    FileId z = stat(live, "/data/z").id();

    assertThat(merge()).isEmpty();
    assertThat(Site.files(live))
        .containsEntry("/data/away/two", "job")
        .containsEntry("/outside", "job");
    assertThat(stat(live, "/data/a-before-z").id()).isEqualTo(z);
    assertThat(stat(live, "/data/2").id()).isEqualTo(stat(live, "/data/new/1").id());
  }

  @Test
  void attributesMergeOneByOneAndBesideChangesOfContent() {
    start("d/f", "g");
    Bytes colour = Bytes.utf8("user.colour");
    set(job, "/d/f", 0, 0600);
    edit(live, "/data/d/f", "live");
    job.setXattr(stat(job, "/d").id(), colour, Bytes.utf8("red"));
    set(live, "/data/d", 5, 0750);
    set(job, "/g", 7, 0600);
    set(live, "/data/g", 0, 0640);
    set(job, "/", 0, 0711);

    assertThat(merge()).containsExactly("/data/g");
    assertThat(Site.files(live)).containsEntry("/data/d/f", "live");
    assertThat(Stream.of("/data", "/data/d", "/data/d/f", "/data/g"))
        .map(path -> stat(live, path).uid() + " " + Integer.toOctalString(stat(live, path).mode()))
        .containsExactly("0 711", "5 750", "0 600", "7 640");
    assertThat(stat(live, "/data/d").xattrs()).containsKey(colour);
  }

  @Test
  void permissionsAreThoseOfTheUserInTheTreeAsItIsNow() {
    Stream.of("closed/old", "mine/roots", "mine/shared", "mine/secret")
        .forEach(name -> write(live, "/data/" + name, "input"));
    Stream.of("/data/closed", "/data/mine").forEach(path -> set(live, path, 1000, 0755));
    set(live, "/data/mine/shared", 7, 0664);
    set(live, "/data/mine/secret", 0, 0600);
    start();
    Stream.of("/closed/new", "/closed/sub/new", "/mine/sealed/f")
        .forEach(path -> write(job, path, "job"));
    Stream.of("/mine/roots", "/mine/shared").forEach(path -> edit(job, path, "job"));
    remove(job, "/closed/old");
    rename(job, "/mine/secret", "/mine/shown");
    set(job, "/mine/sealed/f", 0, 04755);
    set(job, "/mine/sealed", 1000, 0555);
    set(live, "/data/closed", 0, 0755);

    assertThat(merge("/data", USER))
        .containsExactly(
            "/data/closed/new",
            "/data/closed/sub",
            "/data/mine/roots -> /data/mine/roots.conflict-j",
            "/data/mine/shown",
            "/data/closed/old",
            "/data/mine/secret");
    assertThat(Site.files(live))
        .containsEntry("/data/mine/roots", "input")
        .containsEntry("/data/mine/shared", "job");
    assertThat(Stream.of("sealed", "sealed/f", "shared"))
        .map(name -> stat(live, "/data/mine/" + name))
        .map(file -> file.uid() + " " + Integer.toOctalString(file.mode()))
        .containsExactly("1000 555", "1000 755", "7 664");
  }

  @Test
  void anotherDirectoryGetsTheChangesAlone() {
    start("d/edited", "d/removed", "d/same", "e/same");
    edit(job, "/d/edited", "job");
    remove(job, "/d/removed");
    write(job, "/new", "job");
    Stream.of("d/edited", "d/removed").forEach(name -> write(live, "/copy/" + name, "input"));

    for (String target : List.of("/copy", "/out/run")) {
      assertThat(merge(target, Credentials.ROOT)).isEmpty();
      assertThat(Site.files(live).keySet())
          .filteredOn(path -> path.startsWith(target))
          .containsExactly(target + "/d/edited", target + "/new");
      assertThat(Site.files(live)).containsEntry(target + "/d/edited", "job");
    }
    assertThat(Site.files(live)).containsEntry("/data/d/edited", "input");
  }

  @Test
  void aLaterMergeReplacesItsOwnWorkButNobodyElses() {
    start("old");
    Stream.of("/new", "/touched").forEach(path -> write(job, path, "first"));
    edit(job, "/old", "first");
    assertThat(merge()).isEmpty();

    Stream.of("/new", "/old", "/touched").forEach(path -> edit(job, path, "second"));
    edit(live, "/data/touched", "live");
    assertThat(merge()).containsExactly("/data/touched -> /data/touched.conflict-j");
    assertThat(Site.files(live))
        .containsEntry("/data/new", "second")
        .containsEntry("/data/old", "second");
  }

  @Test
  void itCostsWhatTheJobChangedAndMovesNoData() {
    start(
        IntStream.range(0, 200)
            .mapToObj(i -> "old/" + i / 10 + "/" + i + "/f")
            .toArray(String[]::new));
    IntStream.range(0, 300)
        .forEach(i -> write(job, "/new/" + i % 30 + "/" + i, "in a pack ".repeat(9)));
    site.jobs().publish("j", "out");
    site = site.reopen();
    List<SimulatedStore.Request> requests = site.machine.store.record();

    assertThat(site.jobs().merge("j", VolumePath.of("/data"), Credentials.ROOT, conflict -> {}))
        .isEqualTo(new Jobs.Merged(331, 0, 0, 0));
    assertThat(requests).noneMatch(request -> request.key().startsWith("d/"));
    assertThat(requests).filteredOn(request -> request.verb().equals("PUT")).hasSizeLessThan(60);
    assertThat(requests).filteredOn(request -> request.verb().equals("LIST")).hasSizeLessThan(200);
  }

  @Test
  void aJobGoesIntoAnotherJobButNotIntoItselfOrASnapshot() {
    start("f");
    write(job, "/new", "job");
    site.jobs().start("other", List.of("in"));

    assertThat(
            Stream.of(
                site.jobs().open("other"), site.jobs().open("j"), site.snapshots().open("in")))
        .map(
            tree ->
                Site.errno(
                    () ->
                        Jobs.of(tree)
                            .merge("j", VolumePath.ROOT, Credentials.ROOT, conflict -> {})))
        .containsExactly(null, Errno.EINVAL, Errno.EROFS);
    assertThat(Site.files(Site.root(site.jobs().open("other")))).containsOnlyKeys("/f", "/new");
    assertThat(Site.files(live)).containsOnlyKeys("/data/f");
  }
}
