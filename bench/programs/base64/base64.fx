// Encodes a text in Base64 and decodes it again, a character at a time, n times over.
alphabet: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
digits: for(0, 64, repeat(0,128), ?(table,i){set(table, ord(at(alphabet,i)), i)});

code: ?(s,i){ord(at(s,i))};
digit: ?(n,shift){at(alphabet, bit_and(shr(n,shift),63))};
encode: ?(s,i,out){
  i>=len(s): out,
  n: shl(code(s,i),16)+shl(code(s,i+1),8)+code(s,i+2);
  encode(s, i+3, out+digit(n,18)+digit(n,12)+digit(n,6)+digit(n,0))};

value: ?(s,i){at(digits, code(s,i))};
decode: ?(s,i,out){
  i>=len(s): out,
  n: shl(value(s,i),18)+shl(value(s,i+1),12)+shl(value(s,i+2),6)+value(s,i+3);
  decode(s, i+4, out+chr(shr(n,16))+chr(bit_and(shr(n,8),255))+chr(bit_and(n,255)))};

round_trip: ?(text,total,k){
  coded: encode(text,0,"");
  back: decode(coded,0,"");
  total+code(coded,mod(k,len(coded)))+code(back,mod(k,len(back)))};
sample: ?(size){for(0, size, "", ?(s,i){s+chr(32+mod(i*i,95))})};
main: ?(args){for(0, num(head(args)), 0, round_trip(sample(131073)))}
