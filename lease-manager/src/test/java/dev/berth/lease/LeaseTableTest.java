package dev.berth.lease;

import dev.berth.prt.store.MemoryStore;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;

class LeaseTableTest extends LeaseManagerContract {
  private LeaseTable table;

  @Override
  protected LeaseManager connect(Duration period) {
    if (table == null) {
      Peer manager = new Peer(99, "127.0.0.1:99", "manager");
      Election election =
          new Election(new MemoryStore(scheduler::execute), scheduler, manager, period);
      Election.Won won = (Election.Won) scheduler.await(election.find(Optional.empty()));
      table = new LeaseTable(won.tenure(), scheduler);
    }
    return table;
  }

  @AfterEach
  void stop() {
    scheduler.await(table.handOver());
  }
}
