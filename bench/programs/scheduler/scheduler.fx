// A dispatcher after Martin Richards's benchmark: six tasks, by rising priority, pass packets to each other.
idler: 0; worker: 1; handler_a: 2; handler_b: 3; device_a: 4; device_b: 5;

make: ?(inbox,waiting,n){task{inbox:inbox, waiting:waiting, held:_false, n:n, seed:1, work:{}, spare:{}}};
with_inbox: ?(inbox,t){task{inbox:inbox, waiting:_false, held:t.held, n:t.n, seed:t.seed, work:t.work, spare:t.spare}};
with_flags: ?(waiting,held,t){task{inbox:t.inbox, waiting:waiting, held:held, n:t.n, seed:t.seed, work:t.work, spare:t.spare}};
with_numbers: ?(n,seed,t){task{inbox:t.inbox, waiting:t.waiting, held:t.held, n:n, seed:seed, work:t.work, spare:t.spare}};
with_queues: ?(work,spare,t){task{inbox:t.inbox, waiting:t.waiting, held:t.held, n:t.n, seed:t.seed, work:work, spare:spare}};
receive: ?(p,t){task{inbox:push(t.inbox,p), waiting:t.waiting, held:t.held, n:t.n, seed:t.seed, work:t.work, spare:t.spare}};

change: ?(s,i,f){system{tasks:update(s.tasks,i,f), current:s.current, sent:s.sent, holds:s.holds}};
switch: ?(s,i){system{tasks:s.tasks, current:i, sent:s.sent, holds:s.holds}};
wait: ?(s){change(s, s.current, ?(t){with_flags(_true,t.held,t)})};
hold: ?(s){
  system{tasks:update(s.tasks, s.current, ?(t){with_flags(t.waiting,_true,t)}),
         current:s.current-1, sent:s.sent, holds:s.holds+1}};
release: ?(s,i){switch(change(s, i, ?(t){with_flags(t.waiting,_false,t)}), max(i,s.current))};
send: ?(s,to,p){
  system{tasks:update(s.tasks, to, receive(packet{from:s.current, is_work:p.is_work, cursor:p.cursor, data:p.data})),
         current:max(to,s.current), sent:s.sent+1, holds:s.holds}};

idle: ?(s,n,seed){
  n=1: hold(s),
  mod(seed,2)=0: release(change(s, idler, with_numbers(n-1,div(seed,2))), device_a),
  release(change(s, idler, with_numbers(n-1,bit_xor(div(seed,2),53256))), device_b)};
letters: ?(data,n){for(0, 4, data, ?(n,data,k){set(data, k, mod(n+k,26)+65)}(n))};
work: ?(s,p,n,turn){
  send(change(s, worker, with_numbers(mod(n+4,26),1-turn)), handler_a+turn,
       packet{from:p.from, is_work:_true, cursor:0, data:letters(p.data,n)})};
advanced: ?(p){packet{from:p.from, is_work:p.is_work, cursor:p.cursor+1, data:p.data}};
carrying: ?(p,letter){packet{from:p.from, is_work:p.is_work, cursor:letter, data:p.data}};
handle: ?(s,t){
  len(t.work)=0: wait(s),
  head(t.work).cursor>3: send(change(s, s.current, ?(t){with_queues(tail(t.work),t.spare,t)}), worker, head(t.work)),
  len(t.spare)=0: wait(s),
  send(change(s, s.current, ?(t){with_queues(update(t.work,0,advanced),tail(t.spare),t)}), head(t.spare).from,
       carrying(head(t.spare), at(head(t.work).data, head(t.work).cursor)))};
file: ?(p,t){p.is_work: with_queues(push(t.work,p),t.spare,t), with_queues(t.work,push(t.spare,p),t)};
handle_now: ?(s){handle(s, at(s.tasks,s.current))};

on_packet: ?(s,p){
  s.current=worker: work(s, p, at(s.tasks,worker).n, at(s.tasks,worker).seed),
  s.current<device_a: handle_now(change(s, s.current, file(p))),
  hold(change(s, s.current, file(p)))};
on_nothing: ?(s,t){
  s.current=idler: idle(s, t.n, t.seed),
  s.current=worker: wait(s),
  s.current<device_a: handle(s,t),
  len(t.spare)=0: wait(s),
  send(change(s, s.current, ?(t){with_queues(t.work,tail(t.spare),t)}), head(t.spare).from, head(t.spare))};
dispatch: ?(s,t){
  t.held|(t.waiting&(len(t.inbox)=0)): switch(s, s.current-1),
  len(t.inbox)>0: on_packet(change(s, s.current, ?(t){with_inbox(tail(t.inbox),t)}), head(t.inbox)),
  on_nothing(s,t)};
run: ?(s){s.current<0: s, run(dispatch(s, at(s.tasks,s.current)))};

packets: ?(n,from,is_work){tabulate(n, ?(from,is_work,i){packet{from:from, is_work:is_work, cursor:0, data:repeat(0,4)}}(from,is_work))};
start: ?(n){
  system{tasks:{make({},_false,n), make(packets(2,worker,_true),_true,0), make(packets(3,device_a,_false),_true,0),
                make(packets(3,device_b,_false),_true,0), make({},_true,0), make({},_true,0)},
         current:device_b, sent:0, holds:0}};
report: ?(s){str(s.sent)+" "+str(s.holds)};
main: ?(args){report(run(start(num(head(args)))))}
