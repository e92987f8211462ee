package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDWR;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An owner's pid is its number plus 100. */
class LocksTest extends Machines {
  private static final int READ = 0;
  private static final int WRITE = 1;
  private static final int UNLOCK = 2;

  private Kernel kernel;
  private File first;
  private File second;

  @BeforeEach
  void openTwice() {
    kernel = mount();
    first = kernel.create("f");
    second = kernel.open(first.node(), O_RDWR);
  }

  @Test
  void theObstacleIsDescribedAndGoesWithAnyDescriptorOfItsProcess() {
    fcntl(Opcode.SETLK, first, 1, WRITE, 10, 19).join().ok();
    Answer obstacle = fcntl(Opcode.GETLK, second, 2, READ, 0, Long.MAX_VALUE).join();
    assertThat(List.of(obstacle.u64(0), obstacle.u64(8))).containsExactly(10L, 19L);
    assertThat(List.of(obstacle.u32(16), obstacle.u32(20))).containsExactly(WRITE, 101);
    assertThat(fcntl(Opcode.SETLK, second, 2, READ, 19, 19).join().errno())
        .isEqualTo(Errors.EAGAIN);
    fcntl(Opcode.SETLK, second, 2, READ, 20, 20).join().ok();
    kernel.flush(second, 1).ok();
    assertThat(fcntl(Opcode.GETLK, second, 2, READ, 0, 99).join().u32(16)).isEqualTo(UNLOCK);
  }

  @Test
  void aLateReleaseSparesWhatTheProcessHasLockedSince() {
    fcntl(Opcode.SETLK, first, 1, WRITE, 0, 0).join().ok();
    kernel.flush(first, 1).ok();
    fcntl(Opcode.SETLK, second, 1, WRITE, 0, 0).join().ok();
    kernel.release(first);
    assertThat(fcntl(Opcode.GETLK, second, 2, READ, 0, 0).join().u32(16)).isEqualTo(WRITE);
  }

  @Test
  void aFlockOutlastsADescriptorAndHoldsOnAnotherNodeUntilTheRelease() {
    Kernel other = mount();
    File there = other.open(other.lookup(ROOT, "f"), O_RDWR);
    flock(kernel, Opcode.SETLK, first, WRITE).join().ok();
    kernel.flush(first, 1).ok();
    assertThat(flock(other, Opcode.SETLK, there, READ).join().errno()).isEqualTo(Errors.EAGAIN);
    CompletableFuture<Answer> waiting = flock(other, Opcode.SETLKW, there, READ);
    kernel.write(first, 0, "changed");
    kernel.release(first);
    waiting.join().ok();
    assertThat(other.notifications).contains("pages " + there.node());
  }

  @Test
  void twoThatUpgradeAFlockDoNotDeadlock() {
    flock(kernel, Opcode.SETLK, first, READ).join().ok();
    flock(kernel, Opcode.SETLK, second, READ).join().ok();
    CompletableFuture<Answer> one = flock(kernel, Opcode.SETLKW, first, WRITE);
    CompletableFuture<Answer> two = flock(kernel, Opcode.SETLKW, second, WRITE);
    CompletableFuture.anyOf(one, two).join();
    assertThat(one.isDone()).isNotEqualTo(two.isDone());
    kernel.release(one.isDone() ? first : second);
    one.join().ok();
    two.join().ok();
  }

  @Test
  void waitersHoldNoThreadAndEndWhenInterruptedOrStopped() {
    fcntl(Opcode.SETLK, first, 1, WRITE, 0, 0).join().ok();
    List<CompletableFuture<Answer>> waiters = new ArrayList<>();
    for (int owner = 2; owner < 2 + 2 * Shifts.MAX_THREADS; owner++) {
      waiters.add(fcntl(Opcode.SETLKW, second, owner, WRITE, 0, 0));
    }
    var unanswered = kernel.start(Opcode.INTERRUPT, 0, kernel.lastUnique());
    assertThat(waiters.remove(waiters.size() - 1).join().errno()).isEqualTo(Errors.EINTR);
    assertThat(waiters).noneMatch(CompletableFuture::isDone);
    kernel.session.close();
    assertThat(waiters).allMatch(waiter -> waiter.join().errno() == Errors.ENOTCONN);
    assertThat(unanswered).isNotDone();
  }

  @Test
  void anInterruptMayOvertakeItsRequest() {
    fcntl(Opcode.SETLK, first, 1, WRITE, 0, 0).join().ok();
    var unused = kernel.start(Opcode.INTERRUPT, 0, kernel.lastUnique() + 6);
    kernel.getattr(ROOT).ok();
    assertThat(fcntl(Opcode.SETLKW, second, 2, WRITE, 0, 0).join().errno()).isEqualTo(Errors.EINTR);
  }

  private CompletableFuture<Answer> fcntl(
      Opcode opcode, File file, int owner, int type, long start, long last) {
    return kernel.start(
        opcode, file.node(), file.handle(), (long) owner, start, last, type, 100 + owner, 0L);
  }

  private static CompletableFuture<Answer> flock(Kernel on, Opcode opcode, File file, int type) {
    long owner = 1000 + file.handle();
    return on.start(opcode, file.node(), file.handle(), owner, 0L, Long.MAX_VALUE, type, 1, 1, 0);
  }
}
