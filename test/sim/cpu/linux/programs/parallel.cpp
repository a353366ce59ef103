// C++ threads, exceptions, streams and OpenMP.
#include <chrono>
#include <condition_variable>
#include <iostream>
#include <mutex>
#include <omp.h>
#include <stdexcept>
#include <thread>

int main(int argc, char **)
{
    std::mutex mutex;
    std::condition_variable changed;
    int turn = 0;
    for (int round = 0; round < 2; round++) {
        auto wait_for_turn = [&](int mine) {
            std::unique_lock<std::mutex> lock(mutex);
            changed.wait(lock, [&] { return turn % 2 == mine; });
            std::cout << "turn " << turn++ << std::endl;
            changed.notify_all();
        };
        std::thread second(wait_for_turn, 1), first(wait_for_turn, 0);
        first.join();
        second.join();
    }
    try {
        std::unique_lock<std::mutex> lock(mutex);
        if (changed.wait_for(lock, std::chrono::milliseconds(1)) == std::cv_status::timeout) std::cout << "timed out\n";
        // The first throw sorts the unwinding tables, which takes ten million instructions.
        if (argc > 1) throw std::runtime_error("caught");
    } catch (const std::exception &error) {
        std::cout << error.what() << '\n';
    }
    long sum = 0, team = 0;
#pragma omp parallel reduction(+ : sum, team)
    {
        team++;
#pragma omp for schedule(dynamic, 10)
        for (int index = 0; index < 1000; index++) sum += index;
    }
    std::cout << "cores " << std::thread::hardware_concurrency() << " team " << team << " sum " << sum << '\n';
}
