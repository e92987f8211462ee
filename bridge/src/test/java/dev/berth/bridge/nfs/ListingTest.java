package dev.berth.bridge.nfs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Entry;
import dev.berth.bridge.nfs.NfsClient.Page;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ListingTest extends NfsFixture {
  @Test
  void pagesKeepToTheirSizeAndListEverything() {
    List<String> names = fill("/data", 200);
    for (int size : List.of(330, 1000, 8192, -1)) {
      List<String> listed = new ArrayList<>();
      Page page;
      long cookie = 0;
      do {
        page =
            size == 1000
                ? nfs.readdir(root, cookie, size)
                : nfs.readdirplus(root, cookie, size, size);
        assertThat(Integer.compareUnsigned(page.bytes(), size)).isNotPositive();
        page.entries().forEach(entry -> listed.add(entry.name()));
        cookie = lastCookie(page, cookie);
      } while (!page.end());
      assertThat(listed.subList(0, 2)).containsExactly(".", "..");
      assertThat(listed.subList(2, listed.size())).containsExactlyInAnyOrderElementsOf(names);
    }
    assertThat(nfs.readdirplus(root, 0, 100, 8192).entries()).hasSize(3);
    assertFails(TOOSMALL, () -> nfs.readdir(root, 0, 120));
    assertFails(TOOSMALL, () -> nfs.readdirplus(root, 2, 0, 0));
    assertFails(BAD_COOKIE, () -> nfs.readdir(root, -5, 4096));
  }

  @Test
  void entriesCarryWhatLookupWouldReturn() {
    Bytes directory = nfs.mkdir(root, "d", 0744).handle();
    nfs.link(nfs.create(directory, "f").handle(), directory, "g");
    nfs.mkdir(directory, "sub", 0700);
    List<Entry> entries = nfs.readdirplus(directory, 0, 8192, 8192).entries();
    assertThat(entries).hasSize(5).extracting(Entry::cookie).doesNotHaveDuplicates();
    for (Entry entry : entries) {
      Bytes handle = nfs.lookup(directory, entry.name());
      assertThat(entry.handle()).contains(handle);
      assertThat(entry.attrs()).contains(nfs.getattr(handle));
      assertThat(entry.inode()).isEqualTo(nfs.getattr(handle).inode());
    }
    assertFails(NOTDIR, () -> nfs.readdir(nfs.lookup(directory, "f"), 0, 4096));

    assertThat(nfs.as(5, 5).readdirplus(directory, 0, 8192, 8192).entries())
        .hasSize(5)
        .allMatch(entry -> entry.attrs().isEmpty() && entry.handle().isEmpty());
    nfs.as(0, 0).setattr(directory, Sattr.mode(0711));
    assertFails(ACCES, () -> nfs.as(5, 5).readdir(directory, 0, 4096));
  }

  @Test
  void cookiesSurviveChangesRestartsAndAMoveToAnotherNode() throws Exception {
    Set<String> lasting = new HashSet<>(fill("/data", 120));
    List<String> listed = new ArrayList<>();
    long cookie = 2;
    for (int round = 0; ; round++) {
      Page page = nfs.readdir(root, cookie, 800);
      page.entries().forEach(entry -> listed.add(entry.name()));
      if (page.end()) {
        break;
      }
      cookie = lastCookie(page, cookie);
      // The entry whose cookie is held goes, and so does one that is still to come.
      nfs.remove(root, listed.get(listed.size() - 1));
      for (String name : lasting.stream().filter(it -> !listed.contains(it)).limit(1).toList()) {
        nfs.remove(root, name);
        lasting.remove(name);
      }
      nfs.create(root, "new" + round);
      if (round == 1) {
        restart();
      } else if (round == 3) {
        nfs = connect(serve(openNode(), "/data" + TRUSTED));
      }
    }
    assertThat(lasting).hasSizeBetween(100, 115);
    assertThat(listed).doesNotHaveDuplicates().containsAll(lasting);
  }

  private List<String> fill(String path, int count) {
    FileId directory = directory(path);
    List<String> names = IntStream.range(0, count).mapToObj(i -> i + "x".repeat(i % 23)).toList();
    for (String name : names) {
      files.create(directory, Name.of(name), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
    }
    return names;
  }

  private static long lastCookie(Page page, long otherwise) {
    return page.entries().stream().map(Entry::cookie).reduce(otherwise, (first, second) -> second);
  }
}
